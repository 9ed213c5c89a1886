// Describes each prop once: how to check it at run time, for apps that run without type checks as under tsx, and which
// Terraform attribute it becomes.
import { Token } from "cdktf";
import { Construct } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import { suggestion } from "../../../providers/astra/inputs/suggestion";
import { KINDS, type Kind } from "./references";
import { warnOrFail } from "./strict";
import { fail } from "./validation";

export interface PropType {
  /** Throws if the value has the wrong type. It is never called with `undefined` or `null`. */
  check(value: unknown, name: string, where: Construct): void;
  /** What an `undefined` value means, for a prop where that grants more or protects less than any value would. */
  readonly unset?: (where: Construct) => string | false;
  /** The attribute's name, or false for none. The default is the prop's name in snake case, with `_id` for a reference. */
  readonly attribute?: string | false;
  /** The attribute holds the id of the construct that the prop refers to. */
  readonly isReference?: boolean;
}

/** The type makes a prop that is missing here a compile error. */
export type PropTypes<Props> = { readonly [K in keyof Props]-?: PropType };

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Describes a value by its type alone, since the value may be a secret in the wrong place. */
function typeOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  return Array.isArray(value) ? "a list" : isObject(value) ? "an object" : `a ${typeof value}`;
}

export function refuseType(where: Construct | string, name: string, wanted: string, value: unknown): never {
  fail(where, `${name} must be ${wanted}, but is ${typeOf(value)}.`);
}

export const propType = (wanted: string, fits: (value: unknown) => boolean): PropType => ({
  check(value, name, where): void {
    if (!fits(value) && !Token.isUnresolved(value)) refuseType(where, name, wanted, value);
  },
});

// These take what Terraform converts, such as 1 for text and "true" for a flag.
export const text = propType("text", (it) => ["string", "number", "boolean"].includes(typeof it));
export const flag = propType(
  "true or false",
  (it) => /^(true|false|1|0)$/.test(typeof it === "string" ? it : "") || typeof it === "boolean",
);
export const number = propType(
  "a number",
  (it) => typeof it === "number" || (typeof it === "string" && /^-?[\d.]+$/.test(it)),
);

/** For a choice that is made at synth, where "false" would count as true. */
export const boolean: PropType = {
  check(value, name, where): void {
    if (typeof value !== "boolean") refuseType(where, name, "true or false", value);
  },
};

export const anything: PropType = { check: (): void => undefined };

const isReference = (value: unknown): boolean =>
  isObject(value) && (Construct.isConstruct(value) ? "id" in value : typeof value.id === "string");

export const anyReference: PropType = {
  isReference: true,
  check(value, name, where): void {
    if (!isReference(value)) refuseType(where, name, 'a construct, a look-up or { id: "UUID" }', value);
  },
};

function requireKind(kind: Kind, value: unknown, name: string, where: Construct): void {
  const { _astraType: type } = value as { _astraType?: string };
  if (!Construct.isConstruct(value) || !type || (KINDS[kind] as readonly string[]).includes(type)) return;
  fail(
    where,
    `${name} is ${quote(value.node.path)}, which is an ${type}. It must be an ${KINDS[kind].join(" or an ")}.`,
  );
}

export const reference = (kind: Kind): PropType => ({
  isReference: true,
  check(value, name, where): void {
    anyReference.check(value, name, where);
    requireKind(kind, value, name, where);
  },
});

const textOrReference = propType(
  "text, a construct or a look-up",
  (it) => typeof it === "string" || isReference(it),
);

export const referenceOrText = (kind: Kind): PropType => ({
  check(value, name, where): void {
    textOrReference.check(value, name, where);
    requireKind(kind, value, name, where);
  },
});

function checkEntries(value: object, element: PropType, name: string, where: Construct): void {
  for (const [key, inner] of Object.entries(value))
    if (inner !== undefined && inner !== null) element.check(inner, `${name}.${key}`, where);
}

export const mapOf = (element: PropType): PropType => ({
  check(value, name, where): void {
    if (Token.isUnresolved(value)) return;
    checkEntries(isObject(value) ? value : refuseType(where, name, "an object", value), element, name, where);
  },
});

export const listOf = (element: PropType): PropType => ({
  check(value, name, where): void {
    if (!Array.isArray(value))
      return Token.isUnresolved(value) ? undefined : refuseType(where, name, "a list, in [ ]", value);
    const hole = value.findIndex((it) => it === undefined || it === null);
    if (hole >= 0) fail(where, `${name}[${hole}] is ${typeOf(value[hole])}. Check where it comes from.`);
    checkEntries(value, element, name, where);
  },
});

export const objectOf = <Props>(propTypes: PropTypes<Props>): PropType => ({
  check(value, name, where): void {
    if (!Token.isUnresolved(value)) checkProps(where, value, propTypes, name);
  },
});

/** Marks a prop whose `undefined` is probably a mistake. `meaning` completes "… is undefined, which …". */
export const ifUnset = (base: PropType, meaning: string): PropType => ({ ...base, unset: () => meaning });

/** For a prop whose attribute has another name. */
export const asAttribute = (attribute: string, base: PropType): PropType => ({ ...base, attribute });

/** For a prop that has no attribute of its own, such as one that creates a child construct. */
export const noAttribute = (base: PropType): PropType => ({ ...base, attribute: false });

export function requireObject(
  where: Construct | string,
  name: string,
  value: unknown,
): asserts value is Record<string, unknown> {
  if (!isObject(value)) refuseType(where, name, "an object", value);
}

export function checkProps(
  where: Construct,
  props: unknown,
  propTypes: Readonly<Record<string, PropType>>,
  parent = "",
): void {
  requireObject(where, parent || "props", props);
  for (const [key, value] of Object.entries(props)) {
    const name = parent ? `${parent}.${key}` : key;
    const known = Object.hasOwn(propTypes, key) ? propTypes[key] : undefined;
    if (!known)
      warnOrFail(
        where,
        `${quote(name)} is not a prop, so it has no effect. ${suggestion(key, Object.keys(propTypes))}`,
      );
    else if (value !== undefined && value !== null) known.check(value, name, where);
    else {
      const meaning = known.unset?.(where);
      if (meaning)
        warnOrFail(where, `${name} is ${typeOf(value)}, which ${meaning}. If that is meant, leave it out.`);
    }
  }
}
