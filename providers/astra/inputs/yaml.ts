import { LineCounter, parseDocument, type Tags } from "yaml";
import { requireInputSize } from "./files";
import { SecretInputError } from "./input-error";

export const MAX_YAML_ALIASES = 1000;

export type Mapping = Record<string, unknown>;

export const isMapping = (value: unknown): value is Mapping =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** A name or token such as 007 must stay as written. */
const withoutNumbers = (tags: Tags): Tags =>
  tags.filter((tag) => typeof tag === "string" || !/:(int|float)$/.test(tag.tag));

/** Parses YAML or JSON. Errors give a position but never the text, which may be a secret. */
export function parseYaml(text: string, what: string): unknown {
  requireInputSize(text.length, what);
  const lineCounter = new LineCounter();
  const source = text.replace(/\r\n?/g, "\n");
  const options = {
    merge: true,
    prettyErrors: false,
    logLevel: "error",
    customTags: withoutNumbers,
  } as const;
  const document = parseDocument(source, { ...options, lineCounter });
  const [error] = document.errors;
  if (error) {
    const cause = error.code.toLowerCase().replaceAll("_", " ");
    const { line } = lineCounter.linePos(error.pos[0]);
    throw new SecretInputError(
      "Invalid YAML",
      `${what} is not valid YAML or JSON (${cause}). Fix line ${line}.`,
    );
  }
  try {
    // The round trip rejects an anchor that contains itself.
    return JSON.parse(JSON.stringify(document.toJS({ maxAliasCount: MAX_YAML_ALIASES }) ?? null));
  } catch {
    throw new SecretInputError(
      "Invalid YAML",
      `${what} has an alias that is undefined, circular or expands more than ${MAX_YAML_ALIASES} times. Write the values out.`,
    );
  }
}
