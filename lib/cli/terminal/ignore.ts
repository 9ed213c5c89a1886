import { Option } from "commander";
import { foldCase } from "../../../providers/astra/inputs/dn";
import { collect, repeatable } from "./arguments";

interface Named {
  readonly kind: string;
  readonly name: string;
  readonly cluster?: string;
  readonly id?: string | null;
  readonly user?: string;
}

/** `*` is any text and `?` any character. A pattern covers a name, `CLUSTER/NAME`, an id, `kind:name`, or a token's user. */
function matcher(pattern: string): (item: Named) => boolean {
  const source = foldCase(pattern)
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  const expression = new RegExp(`^${source}$`, "su");
  return ({ kind, name, cluster, id, user }) =>
    [
      name,
      cluster && `${cluster}/${name}`,
      id,
      user,
      `${kind}:${name}`,
      `${kind.replace(" ", "_")}:${name}`,
    ].some((text) => text && expression.test(foldCase(text)));
}

/** The repeatable `--ignore` option. */
export const ignoreOption = (description: string): Option =>
  repeatable(
    new Option("--ignore <pattern>", `${description}, with * and ? (repeatable)`).argParser(collect),
  );

export function notIgnored(patterns: readonly string[]): (item: Named) => boolean {
  const matchers = patterns.map(matcher);
  return (item) => !matchers.some((matches) => matches(item));
}

/** Splits `OBJECT:FIELD`. The field is spelt out, so that no pattern for whole objects hides a change. */
export function fieldPattern(pattern: string): { object: string; field: string } {
  const [, object = "", field = ""] = /^(.+):(\w+)$/s.exec(pattern) ?? [];
  return { object, field };
}

/** Leaves out the fields that a pattern names, and an object that has no other. */
export function withoutIgnoredFields<T extends Named & { fields: readonly { field: string }[] }>(
  changed: readonly T[],
  patterns: readonly string[],
): T[] {
  const ignored = patterns
    .map(fieldPattern)
    .map(({ object, field }) => ({ field, matches: matcher(object) }));
  return changed
    .map((item) => ({
      ...item,
      fields: item.fields.filter(
        ({ field }) => !ignored.some((it) => it.field === field && it.matches(item)),
      ),
    }))
    .filter(({ fields }) => fields.length > 0);
}
