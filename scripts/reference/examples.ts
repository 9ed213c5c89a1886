import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../engine";

export interface ConstructExample {
  readonly className: string;
  readonly code: string;
}

/** A doc comment that ends in an example, its class, and the first Terraform type that the class names. */
const DOCUMENTED_CLASS = /@example\n((?: \*.*\n)+?) \*\/\nexport class (\w+)[^]*?"(astra\w*)"/g;

/** The `@example` of each construct, by its address prefix, such as `astra_user` or `data.astra_user`. */
export function constructExamples(): Map<string, ConstructExample> {
  const examples = new Map<string, ConstructExample>();
  for (const [folder, prefix] of [
    ["lib", ""],
    ["lib/data", "data."],
  ] as const) {
    for (const file of readdirSync(join(ROOT, folder)).filter((name) => name.endsWith(".ts"))) {
      const source = readFileSync(join(ROOT, folder, file), "utf8");
      for (const [, comment = "", className = "", type = ""] of source.matchAll(DOCUMENTED_CLASS)) {
        examples.set(prefix + type, { className, code: comment.replace(/^ \* ?/gm, "").trimEnd() });
      }
    }
  }
  return examples;
}
