// A view is built from Astra's own data, so it has names that the configuration marks as sensitive. Rules judge the
// real names, and reports hide them.
import { SENSITIVE } from "../account/names";
import { isAstra, isMarked, textIn, type Fields } from "../engine/plan-json";
import type { PlannedStack } from "../engine/planned-stack";

const NAMING = ["email", "auth_id", "name"];

const marked = (values: Fields | null, marks: Fields): string[] =>
  NAMING.flatMap((name) => (isMarked(marks[name]) ? (textIn(values, name) ?? []) : []));

export function hideSensitive<T>(data: T, stacks: readonly PlannedStack[]): T {
  const names = stacks.flatMap(({ plan, state }) => [
    ...state.filter(isAstra).flatMap((it) => marked(it.values, it.sensitive_values)),
    ...plan.resource_changes
      .filter(isAstra)
      .flatMap(({ change }) => marked(change.after, change.after_sensitive)),
  ]);
  if (names.length === 0) return data;
  const choices = [...new Set(names)].map((it) => it.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const pattern = new RegExp(`(?<![\\w@-])(${choices.join("|")})(?![\\w@-])`, "gi");
  const hide = (_: string, value: unknown): unknown =>
    typeof value === "string" ? value.replace(pattern, SENSITIVE) : value;
  return JSON.parse(JSON.stringify(data, hide)) as T;
}
