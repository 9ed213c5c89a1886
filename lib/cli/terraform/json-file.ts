// Reads a JSON file that the user names. If it is something else, the error says what it is.
import { readInputFile, tryDecodeText } from "../../../providers/astra/inputs/files";
import { quote } from "../../../providers/astra/inputs/input-error";
import { parseExactJson } from "../../../providers/plugin/numbers";
import type { Place } from "../terminal/context";

export interface JsonFile {
  readonly path: string;
  /** Such as "the plan". */
  readonly what: string;
  readonly maxBytes: number;
  /** How to get the right file. */
  readonly fix: string;
}

const startsWith = (bytes: Buffer, mark: string): boolean =>
  bytes.toString("latin1", 0, mark.length) === mark;

function describeBinary(bytes: Buffer): string {
  if (startsWith(bytes, "PK\x03\x04"))
    return "is a zip file, such as the binary plan that terraform plan -out writes";
  if (startsWith(bytes, "\x1f\x8b")) return "is compressed with gzip, so it must be unpacked first";
  return "is in an encoding other than UTF-8 or UTF-16, so it must be saved as UTF-8";
}

/** The file can hold secrets, so no part of it is quoted. That rules out the message of JSON.parse. */
function describeText(text: string, error: Error): string {
  if (text.trim() === "") return "is empty";
  if (/^(\[command\]|::(debug|set-output))/m.test(text))
    return "has a CI wrapper's lines around the JSON. With hashicorp/setup-terraform, set terraform_wrapper: false";
  if (/^\s*\{\s*"@level":/.test(text)) return "is the stream of events that terraform plan -json prints";
  if (!text.trimStart().startsWith("{"))
    return /^\s*\{/m.test(text) ? "has other text before the JSON" : "is text, not JSON";
  const position = Number(/position (\d+)/.exec(error.message)?.[1] ?? NaN);
  if (error.message.includes("after JSON")) return "has other text after the JSON";
  if (error.message.includes("end of JSON") || position >= text.trimEnd().length) return "is cut off";
  return position >= 0
    ? `is not valid JSON at line ${text.slice(0, position).split("\n").length}`
    : "is not valid JSON";
}

/** For JSON that does not have the expected shape. */
export function describeJson(json: unknown): string | undefined {
  const has = (key: string): boolean => typeof json === "object" && json !== null && key in json;
  if (has("planned_values")) return "is a Terraform plan";
  if (has("lineage") || (has("format_version") && !has("configuration"))) return "is Terraform state";
  return has("@level") ? "is the stream of events that terraform plan -json prints" : undefined;
}

export const wrongFile = ({ path, fix }: JsonFile, cause: string): Error =>
  new Error(`${quote(path)} ${cause}. ${fix}`);

export function readJsonFile({ folder, env }: Place, file: JsonFile): unknown {
  let bytes;
  try {
    bytes = readInputFile(file.path, file.what, { limit: file.maxBytes, folder, env });
  } catch (error) {
    (error as Error).message += ` ${file.fix}`;
    throw error;
  }
  const text = tryDecodeText(bytes);
  if (text === undefined) throw wrongFile(file, describeBinary(bytes));
  try {
    return parseExactJson(text);
  } catch (error) {
    throw wrongFile(file, describeText(text, error as Error));
  }
}
