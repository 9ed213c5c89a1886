import { Option } from "commander";
import { foldCase } from "../../../providers/astra/inputs/dn";

interface Named {
  readonly kind: string;
  readonly name: string;
  readonly id?: string | null;
  readonly user?: string;
}

/** `*` is any text and `?` any character. A pattern covers a name, an id, `kind:name`, or a token's user. */
function matcher(pattern: string): (item: Named) => boolean {
  const source = foldCase(pattern)
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  const expression = new RegExp(`^${source}$`, "su");
  return ({ kind, name, id, user }) =>
    [name, id, user, `${kind}:${name}`, `${kind.replace(" ", "_")}:${name}`].some(
      (text) => text && expression.test(foldCase(text)),
    );
}

/** The repeatable `--ignore` option. */
export const ignoreOption = (description: string): Option =>
  new Option("--ignore <pattern>", `${description}, with * and ? (repeatable)`).argParser(
    (pattern: string, earlier: string[] | undefined) => [...(earlier ?? []), pattern],
  );

export function notIgnored(patterns: readonly string[]): (item: Named) => boolean {
  const matchers = patterns.map(matcher);
  return (item) => !matchers.some((matches) => matches(item));
}
