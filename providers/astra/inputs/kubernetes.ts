import { InputError, quote } from "./input-error";

export function checkDnsLabel(name: string): void {
  if (/^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/.test(name)) return;
  throw new InputError(
    "Invalid name",
    `${quote(name)} is not a Kubernetes name. Use up to 63 lower-case letters, digits and inner hyphens.`,
  );
}

export function checkDistinct(values: readonly string[]): void {
  const seen = new Set<string>();
  const repeated = values.find((value) => seen.size === seen.add(value).size);
  if (repeated !== undefined)
    throw new InputError(
      "Repeated entry",
      `${quote(repeated)} is in the list twice, which Astra refuses. Keep one.`,
    );
}

const NAME = "[A-Za-z0-9](?:[\\w.-]{0,61}[A-Za-z0-9])?";
const KEY = `(?:[a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?/)?${NAME}`;
const VALUE = ` ?(?:${NAME} ?)?`;
const TEST = ` ?(?:==?|!=)${VALUE}| ?[<>] ?\\d+| (?:in|notin) ?\\(${VALUE}(?:,${VALUE})*\\)`;
const REQUIREMENT = new RegExp(`^(?:! ?${KEY}|${KEY}(?:${TEST})?)$`);

/** As `kubectl --selector` takes it. An empty one selects everything. */
export function checkSelector(selector: string): void {
  const text = selector.replace(/\s+/g, " ").trim();
  // A comma inside parentheses separates values.
  const requirements = text.match(/(?:[^,(]+|\([^()]*\)?)+|(?<=^|,)(?=,|$)/g) ?? [];
  if (text === "" || requirements.every((it) => REQUIREMENT.test(it.trim()))) return;
  throw new InputError(
    "Invalid label selector",
    `${quote(selector)} is not a Kubernetes label selector. Write it like "tier=db", "tier in (db, web)" or "tier,!canary".`,
  );
}
