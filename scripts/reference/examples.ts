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
  const folder = join(ROOT, "lib/constructs");
  const examples = new Map<string, ConstructExample>();
  for (const file of readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((it) =>
    it.endsWith(".ts"),
  )) {
    const source = readFileSync(join(folder, file), "utf8");
    for (const [, comment = "", className = "", type = ""] of source.matchAll(DOCUMENTED_CLASS)) {
      const prefix = className.startsWith("DataAstra") ? "data." : "";
      examples.set(prefix + type, { className, code: comment.replace(/^ \* ?/gm, "").trimEnd() });
    }
  }
  return examples;
}
