// Gives a rule a copy of the view that records what the rule reads. A typo in a rule must not read as "no offenders".
import { inspect } from "node:util";
import { quote } from "../../../providers/astra/inputs/input-error";
import { didYouMean } from "../../../providers/astra/text/nearest";
import { PRINCIPAL_FINDINGS } from "../view/principals";
import { NAMESPACE_FINDINGS } from "../view/protection";

/** JavaScript itself asks any object for these. */
const PROBED = new Set(["then", "toJSON"]);

export const ANY_FINDING = Symbol("any finding");

const FINDINGS = Object.keys({ ...PRINCIPAL_FINDINGS, ...NAMESPACE_FINDINGS });

/**
 * The copy is made of ordinary objects and lists, so that a rule can clone or freeze it. Getters record the fields that are
 * read, and a prototype notices those that do not exist.
 */
export class Watcher {
  /** Such as `principals` and `principals.role`. */
  readonly read = new Set<string>();
  /** The findings that `includes` was asked for. It has `ANY_FINDING` once a principal's were searched in another way. */
  readonly askedFor = new Set<unknown>();
  /** The row that holds each nested object, such as a token's user. */
  readonly holders = new WeakMap<object, object>();
  /** Kept, since a rule could catch the error. */
  mistake?: string;

  watch(value: unknown, path: string, holder?: object): unknown {
    if (typeof value !== "object" || value === null) return value;
    // A namespace may well lack a label.
    if (path === "namespaces.labels") return { ...value };
    const copy: object = Array.isArray(value) ? value.map((it) => this.watch(it, path, holder)) : {};
    if (!Array.isArray(value))
      for (const [key, inner] of Object.entries(value)) this.define(copy, key, inner, path);
    if (holder) this.holders.set(copy, holder);
    return Object.setPrototypeOf(copy, this.prototypeFor(value, path));
  }

  private define(copy: object, key: string, value: unknown, path: string): void {
    const inner = path ? `${path}.${key}` : key;
    let held: { value: unknown } | undefined;
    Object.defineProperty(copy, key, {
      enumerable: true,
      configurable: true,
      get: () => {
        this.read.add(inner);
        return (held ??= { value: this.watch(value, inner, path ? copy : undefined) }).value;
      },
      set: (next: unknown) => void (held = { value: next }),
    });
  }

  private prototypeFor(original: object, path: string): object {
    const isList = Array.isArray(original);
    const fail = (mistake: string): never => {
      throw new TypeError((this.mistake ??= mistake));
    };
    const { askedFor } = this;
    return new Proxy(Object.create(isList ? Array.prototype : Object.prototype) as object, {
      get(usual, key, copy: unknown[]): unknown {
        // A rule that logs a row should see its values, and not its getters.
        if (key === inspect.custom) return () => structuredClone(copy);
        if (key === "includes" && path.endsWith(".findings"))
          return (finding: unknown) => {
            askedFor.add(finding);
            return typeof finding === "string" && !FINDINGS.includes(finding)
              ? fail(
                  `asks for the finding ${quote(finding)}, which does not exist. ${didYouMean(finding, FINDINGS)}The findings are: ${FINDINGS.join(", ")}.`,
                )
              : Array.prototype.includes.call(copy, finding);
          };
        if (path === "principals.findings") askedFor.add(ANY_FINDING);
        if (typeof key === "symbol" || PROBED.has(key) || key in usual || (isList && /^\d+$/.test(key)))
          return Reflect.get(usual, key, copy);
        const fields = Object.keys(original);
        const advice = isList
          ? "That is a list."
          : `${didYouMean(key, fields)}The fields are: ${fields.join(", ")}.`;
        return fail(`reads ${quote(key)}, which does not exist in ${path || "the view"}. ${advice}`);
      },
    });
  }
}
