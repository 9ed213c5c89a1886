// Kubernetes label selectors, as `kubectl --selector` takes them. An empty one selects everything.
import { InputError, quote } from "./input-error";

const NAME = "[A-Za-z0-9](?:[\\w.-]{0,61}[A-Za-z0-9])?";
const DNS_PART = "[a-z0-9](?:[a-z0-9-]*[a-z0-9])?";
const KEY = `(?:(?=[^/]{1,253}/)${DNS_PART}(?:\\.${DNS_PART})*/)?${NAME}`;
const VALUE = ` ?(?:${NAME} ?)?`;
const TEST = ` ?(?:==?|!=)${VALUE}| ?[<>] ?\\d+| (?:in|notin) ?\\(${VALUE}(?:,${VALUE})*\\)`;
const REQUIREMENT = new RegExp(`^(?:! ?${KEY}|${KEY}(?:${TEST})?)$`);

/** To Kubernetes, `a=b` is `a in (b)`, and `a!=b` is `a notin (b)`. */
const SET_OPERATORS: Record<string, string> = { "=": "in", "==": "in", "!=": "notin" };

/** Without the line ends and indentation that a heredoc adds. */
export const cleanSelector = (selector: string): string => selector.replace(/\s+/g, " ").trim();

/** Splits at each comma that is outside parentheses. */
function requirementsOf(selector: string): string[] {
  const text = cleanSelector(selector);
  const parts = text === "" ? [] : (text.match(/(?:[^,(]+|\([^()]*\)?)+|(?<=^|,)(?=,|$)/g) ?? []);
  return parts.map((part) => part.trim());
}

const isSelector = (text: string): boolean => requirementsOf(text).every((it) => REQUIREMENT.test(it));

export function checkSelector(selector: string): void {
  if (isSelector(selector)) return;
  throw new InputError(
    "Invalid label selector",
    `${quote(selector)} is not a Kubernetes label selector. Write it like "tier=db", "tier in (db, web)" or "tier,!canary".`,
  );
}

export function checkKubernetesLabel(label: string): void {
  if (new RegExp(`^${KEY}=(?:${NAME})?$`).test(label)) return;
  throw new InputError(
    "Invalid label",
    `${quote(label)} is not a Kubernetes label. Write it like "team=payments", without spaces.`,
  );
}

const sortedSet = (values: readonly string[]): string => [...new Set(values)].sort().join();

function requirementKey(requirement: string): string {
  const [, key, operator, values = ""] =
    /^([^ =!]+) ?(==?|!=|(?<= )(?:in|notin))(.*)$/.exec(requirement) ?? [];
  if (!key || !operator) return requirement.replaceAll(" ", "");
  return `${key} ${SET_OPERATORS[operator] ?? operator} (${sortedSet(values.replace(/[ ()]/g, "").split(","))})`;
}

/** The same for any two spellings of one selector. Text that is no selector equals only itself. */
export const selectorKey = (selector: string): string =>
  isSelector(selector) ? sortedSet(requirementsOf(selector).map(requirementKey)) : cleanSelector(selector);
