import { InputError } from "./input-error";

/** Astra takes 131,072 characters of base64. */
const MAX_SCRIPT_BYTES = 96 * 1024;

/** Astra refuses a carriage return, and a shell would stumble over it and over a byte-order mark. */
export const cleanScript = (text: string): string => text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");

export const sameScript = (left: string, right: string): boolean =>
  cleanScript(left).normalize() === cleanScript(right).normalize();

/** The line of a carriage return that is no line end, because the script's other lines end in LF. */
function lineOfLoneReturn(text: string): number | undefined {
  const at = text.includes("\n") ? text.search(/\r(?!\n)/) : -1;
  return at < 0 ? undefined : text.slice(0, at).split("\n").length;
}

export function checkScript(text: string): void {
  const loneReturn = lineOfLoneReturn(text);
  const bytes = Buffer.byteLength(cleanScript(text));
  const flaw = [
    text.trim() === "" && "is empty. Give its text",
    text.includes("\0") && "is binary, or UTF-16. Save it as UTF-8 text",
    loneReturn &&
      `has a carriage return inside line ${loneReturn}, which Astra refuses. Remove it, or have printf '\\r' produce it`,
    bytes > MAX_SCRIPT_BYTES && `has ${bytes} bytes, and Astra takes 96 KiB. Shorten it`,
    /^[\w./\\:-]+\.(sh|bash|py)$/.test(text) &&
      "looks like a path. Give its text: file in TypeScript, file() in HCL",
  ].find(Boolean);
  if (flaw) throw new InputError("Invalid script", `The script ${flaw}.`);
}
