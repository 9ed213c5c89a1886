// Runs one rule of a policy, and names its offenders.
import { quote } from "../../../providers/astra/inputs/input-error";
import type { AccountView } from "../../policy";
import type { Gap } from "../view/gaps";
import type { View } from "../view/view";
import type { Rule } from "./load";
import { ANY_FINDING, Watcher } from "./watcher";

export interface Outcome {
  readonly offenders: readonly string[];
  /** The parts and fields that the rule read, such as `principals` and `principals.role`. */
  readonly read: ReadonlySet<string>;
  /** The view's gaps in those. */
  readonly gaps: readonly Gap[];
  /** Set if the rule itself is at fault. It is a whole sentence. */
  readonly error?: string;
}

/** Enough of a fingerprint to tell two certificates of one name apart. */
const SHORT_FINGERPRINT = 11;

/** A row's name with its cluster and account, so that offenders can be compared. A copy of a row counts too. */
function nameOf(offender: unknown, watcher: Watcher): string | undefined {
  if (typeof offender === "string") return offender;
  if (typeof offender !== "object" || offender === null) return undefined;
  const field = (key: string): string | undefined => {
    const value: unknown = Object.hasOwn(offender, key) && Reflect.get(offender, key);
    return typeof value === "string" ? value : undefined;
  };
  const name = field("name") ?? field("host");
  if (name === undefined) return undefined;
  const holder = nameOf(watcher.holders.get(offender), watcher);
  if (holder !== undefined) return `token ${name} of ${holder}`;
  if (!Object.hasOwn(offender, "account") && !Object.hasOwn(offender, "ageDays")) return undefined;
  const [cluster, fingerprint, account] = ["cluster", "fingerprint", "account"].map(field);
  return [
    cluster === undefined ? name : `${cluster}/${name}`,
    fingerprint && `(SHA-256 ${fingerprint.slice(0, SHORT_FINGERPRINT)})`,
    account && `in ${account}`,
  ]
    .filter(Boolean)
    .join(" ");
}

function kindOf(value: unknown): string {
  if (value instanceof Promise) return "a promise";
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return "a list";
  return typeof value === "object" ? "an object that is no row" : `a ${typeof value}`;
}

/** A comparison with `===` leaves no trace. So the rule's text counts too, and so does its file outside the other rules. */
function mayName(finding: string, { run, fileText, othersText }: Rule, { askedFor }: Watcher): boolean {
  const timesIn = (text: string): number => text.split(new RegExp(`["'\`/]${finding}["'\`/]`)).length - 1;
  if (askedFor.has(finding) || timesIn(String(run)) > 0) return true;
  return askedFor.has(ANY_FINDING) && timesIn(fileText) > timesIn(othersText);
}

export function runRule(name: string, rule: Rule, { gaps: inside, outsideGaps, ...parts }: View): Outcome {
  const watcher = new Watcher();
  const offenders: string[] = [];
  let wrongResult: string | undefined;
  let failure: string | undefined;
  try {
    const result = rule.run(watcher.watch(parts, "") as AccountView);
    // Node would end the process with a stack trace if nobody handled the promise.
    if (result instanceof Promise) result.catch(() => undefined);
    if (!Array.isArray(result)) wrongResult = kindOf(result);
    for (const it of Array.isArray(result) ? (result as unknown[]) : []) {
      const named = nameOf(it, watcher);
      if (named === undefined) wrongResult ??= `a list that holds ${kindOf(it)}`;
      else offenders.push(named);
    }
  } catch (error) {
    failure = `failed: ${String(error)}`;
  }
  const { read } = watcher;
  const gaps = [...inside, ...outsideGaps]
    .filter(({ part, fields }) =>
      (fields?.map((field) => `${part}.${field}`) ?? [part]).some((it) => read.has(it)),
    )
    .filter(({ findings }) => findings?.some((it) => mayName(it, rule, watcher)) ?? true);
  const mistake =
    watcher.mistake ??
    // A rule that throws on missing data cannot be decided, which the gaps say.
    (gaps.length === 0 ? failure : undefined) ??
    (wrongResult &&
      `returned ${wrongResult}. Return a list of the rows that offend, as from .filter(...), or [] if there are none.`);
  return { offenders, read, gaps, error: mistake && `The rule ${quote(name)} ${mistake}` };
}
