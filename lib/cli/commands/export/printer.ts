// Writes values as TypeScript, and notes what they need imported.
import { visible } from "../../../../providers/astra/text/escapes";
import { Block, Placeholder, ValueFile } from "./model";

const LINE_WIDTH = 110;

/** Source text, as opposed to a value that still needs quoting. */
export class Code {
  constructor(readonly text: string) {}
}

/** JSON leaves raw the characters that reorder source text on screen. */
export const literalOf = (value: unknown): string => visible(JSON.stringify(value));

const looksLikeToken = (text: string): boolean => text.includes("{TfToken[");

export class Printer {
  /** The names that the code takes from this package. */
  readonly imports = new Set<string>();

  constructor(private readonly variableOf: (block: Block) => string) {}

  use(name: string): string {
    this.imports.add(name);
    return name;
  }

  /** Such as `prod.addApp("shop", { … })`. Only the last argument may take several lines. */
  call(callee: string, ...args: unknown[]): string {
    const start = `${callee}(${args
      .slice(0, -1)
      .map((it) => `${this.print(it)}, `)
      .join("")}`;
    return `${start}${args.length > 0 ? this.print(args.at(-1), "", start.length + ");".length) : ""})`;
  }

  /** `used` is how much of the line is taken by other text. */
  print(value: unknown, margin = "", used = 0): string {
    if (value instanceof Code) return value.text;
    if (value instanceof Block) return this.variableOf(value);
    if (value instanceof Placeholder) return `${this.use("Secret")}.fromEnv("${value.env}")`;
    if (value instanceof ValueFile) return literalOf(value.path);
    if (typeof value === "string" && looksLikeToken(value))
      return `${this.use("literal")}(${literalOf(value)})`;
    if (typeof value !== "object" || value === null) return literalOf(value);
    const inner = `${margin}  `;
    const entries = Array.isArray(value)
      ? value.map((element) => this.print(element, inner, inner.length))
      : Object.entries(value)
          .filter(([, it]) => it !== null && it !== undefined)
          .map(([key, it]) => {
            const text = this.print(it, inner, inner.length + key.length + ": ,".length);
            return text === key && typeof it === "object" ? key : `${this.key(key)}: ${text}`;
          });
    const [open, close, pad] = Array.isArray(value)
      ? ["[", "]", ""]
      : ["{", "}", entries.length > 0 ? " " : ""];
    const oneLine = `${open}${pad}${entries.join(", ")}${pad}${close}`;
    if (used + oneLine.length <= LINE_WIDTH && !oneLine.includes("\n")) return oneLine;
    return `${open}\n${entries.map((entry) => `${inner}${entry},\n`).join("")}${margin}${close}`;
  }

  private key(key: string): string {
    if (looksLikeToken(key)) return `[${this.print(key)}]`;
    return /^[a-z_]\w*$/i.test(key) ? key : literalOf(key);
  }
}
