// Runs one rule of a policy. A typo in a rule must not read as "no offenders", so the rule gets a view that watches it.
import { quote } from "../../../providers/astra/inputs/input-error";
import { didYouMean } from "../../../providers/astra/text/nearest";
import type { Rule } from "./load";
import type { Gap, View } from "../view/view";

export interface Outcome {
  readonly offenders: readonly string[];
  /** The view's gaps in what the rule read. */
  readonly gaps: readonly Gap[];
}

/** JavaScript itself asks any object for these. */
const PROBED = new Set(["then", "toJSON"]);

class Watcher {
  /** Such as `principals` and `principals.role`. */
  readonly read = new Set<string>();
  /** Kept, since a rule could catch the error. */
  mistake?: string;
  private readonly proxies = new WeakMap<object, object>();

  watch<T>(value: T, path: string): T {
    // A namespace may well lack a label.
    if (typeof value !== "object" || value === null || path === "namespaces.labels") return value;
    const proxy =
      this.proxies.get(value) ?? new Proxy(value, { get: (target, key) => this.get(target, key, path) });
    this.proxies.set(value, proxy).set(proxy, proxy);
    return proxy as T;
  }

  private get(target: object, key: string | symbol, path: string): unknown {
    const value: unknown = Reflect.get(target, key);
    if (typeof key === "symbol" || PROBED.has(key)) return value;
    const isList = Array.isArray(target);
    if (key in target || (isList && /^\d+$/.test(key))) {
      const inner = isList ? path : [path, key].filter(Boolean).join(".");
      this.read.add(inner);
      return this.watch(value, inner);
    }
    const fields = Object.keys(target);
    const advice = isList
      ? "That is a list."
      : `${didYouMean(key, fields)}The fields are: ${fields.join(", ")}.`;
    this.mistake ??= `reads ${quote(key)}, which does not exist in ${path || "the view"}. ${advice}`;
    throw new TypeError(this.mistake);
  }
}

function kindOf(value: unknown): string {
  if (value instanceof Promise) return "a promise";
  if (Array.isArray(value)) return `a list that holds ${kindOf(value.find((it) => typeof it !== "string"))}`;
  if (value === null || value === undefined) return String(value);
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

export function runRule(name: string, rule: Rule, { principals, namespaces, gaps }: View): Outcome {
  const subject = `The rule ${quote(name)}`;
  const watcher = new Watcher();
  let result: unknown;
  try {
    // A copy, so that one rule cannot change what the next one sees.
    result = rule(watcher.watch(structuredClone({ principals, namespaces }), ""));
  } catch (error) {
    watcher.mistake ??= `failed: ${String(error)}`;
  }
  // Node would end the process with a stack trace if nobody handled the promise.
  if (result instanceof Promise) result.catch(() => undefined);
  if (watcher.mistake !== undefined) throw new Error(`${subject} ${watcher.mistake}`);
  const offenders: unknown[] | undefined = Array.isArray(result) ? [...(result as unknown[])] : undefined;
  if (!offenders?.every((it) => typeof it === "string"))
    throw new Error(
      `${subject} returned ${kindOf(result)}. Return a list of the offenders' names, as from .map((it) => it.name), or [] if there are none.`,
    );
  const wasRead = ({ part, fields }: Gap): boolean =>
    (fields?.map((field) => `${part}.${field}`) ?? [part]).some((it) => watcher.read.has(it));
  return { offenders, gaps: gaps.filter(wasRead) };
}
