import { Token, type TerraformResource } from "cdktf";
import { quote } from "../../../providers/astra/inputs/input-error";
import { checkConstraint, formatConstraint, type Constraint } from "../../../providers/astra/inputs/roles";
import { boolean, checkProps, ifUnset, referenceOrText, refuseType, type PropTypes } from "../base/props";
import { idFor, inherit, type Reference } from "../base/references";
import { defined } from "../base/strict";
import { checked, fail } from "../base/validation";
import { DataAstraNamespace } from "./namespace-lookups";

export interface NamespaceOptions {
  /** Also grant what is inside the namespace. @default true */
  readonly contents?: boolean;
}

export interface NamedNamespaceOptions extends NamespaceOptions {
  /**
   * The cluster to look in. Needed if several have a namespace of this name, or if the same deploy adds it.
   * @default any cluster
   */
  readonly cluster?: Reference;
}

type Build = (binding: TerraformResource, childId: string) => string;

const PROP_TYPES: PropTypes<NamespaceOptions> = { contents: ifUnset(boolean, "grants the contents too") };
const NAMED_PROP_TYPES: PropTypes<NamedNamespaceOptions> = {
  ...PROP_TYPES,
  cluster: ifUnset(referenceOrText, "looks in every cluster"),
};

function requireText(method: string, values: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(values))
    if (value === undefined || typeof value === "object")
      refuseType(`Namespace.${method}`, name, "text", value);
}

function fixed(constraint: Constraint, options: NamespaceOptions): Build {
  const text = formatConstraint(constraint);
  if (!Token.isUnresolved(text)) checked("Namespace", () => checkConstraint(text));
  return (binding) => {
    checkProps(binding, options, PROP_TYPES, "Namespace");
    return text;
  };
}

/** The namespaces that a role is limited to. */
export class Namespace {
  private constructor(
    /** @internal */
    readonly _constraint: Build,
  ) {}

  /** Looked up when the stack is planned. */
  static byName(name: string, options: NamedNamespaceOptions = {}): Namespace {
    requireText("byName", { name });
    return new Namespace((binding, childId) => {
      checkProps(binding, options, NAMED_PROP_TYPES, "Namespace");
      const { cluster, contents = true } = options;
      const lookup = new DataAstraNamespace(binding, childId, {
        ...inherit(binding),
        name,
        ...defined({ cluster }),
      });
      return formatConstraint({ kind: "id", id: idFor(binding, lookup) ?? "", contents });
    });
  }

  static byId(id: string, options: NamespaceOptions = {}): Namespace {
    requireText("byId", { id });
    return new Namespace(fixed({ kind: "id", id, contents: options.contents ?? true }, options));
  }

  /** Every namespace with this Kubernetes label, now or later. */
  static byLabel(key: string, value: string, options: NamespaceOptions = {}): Namespace {
    requireText("byLabel", { key, value });
    const label = `${key}=${value}`;
    if (/['=]/.test(key + value))
      fail("Namespace", `${quote(label)} is not a Kubernetes label. Give its key and value without ' or =.`);
    return new Namespace(fixed({ kind: "label", label, contents: options.contents ?? true }, options));
  }

  /** Every namespace, but nothing else in the account. */
  static all(options: NamespaceOptions = {}): Namespace {
    return new Namespace(fixed({ kind: "all", contents: options.contents ?? true }, options));
  }
}
