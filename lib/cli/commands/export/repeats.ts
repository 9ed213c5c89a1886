// Writes a value that several apps have, such as a protection policy, once.
import { groupBy } from "../../../../providers/astra/api/group-by";
import type { Fields } from "../../../../providers/plugin/values";
import type { Places } from "./places";
import { Code, type Printer } from "./printer";

export interface Candidate {
  readonly value: Fields;
  /** What to name its variable after, if it gets one. */
  readonly words: string;
  /** Such as `policy`. It is added to a name that is taken. */
  readonly kind: string;
}

export class Repeats {
  readonly declarations: string[] = [];
  private readonly variables = new Map<string, Code>();

  constructor(
    candidates: readonly Candidate[],
    private readonly printer: Printer,
    places: Places,
  ) {
    for (const [text, [first, another]] of groupBy(candidates, ({ value }) => printer.print(value))) {
      if (!first || !another) continue;
      const variable = places.newVariable(first.words, first.kind);
      this.variables.set(text, new Code(variable));
      const start = `const ${variable} = `;
      const end = " as const;";
      this.declarations.push(`${start}${printer.print(first.value, "", start.length + end.length)}${end}`);
    }
  }

  /** The value's variable if it has one, or else the value itself. */
  shared(value: Fields): Code | Fields {
    return this.variables.get(this.printer.print(value)) ?? value;
  }
}
