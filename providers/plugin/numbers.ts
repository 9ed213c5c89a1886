// Terraform's numbers have any size and precision. One that no float holds exactly stays text here, so that it
// goes back as it came.

/** `text` is in plain decimal digits, as Terraform writes numbers. */
export function exactNumber(text: string): number | string {
  const value = Number(text);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && String(value) === text ? value : text;
}

export function fromWireNumber(value: unknown): number | string {
  if (typeof value !== "number") return exactNumber(String(value));
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? BigInt(value).toString() : value;
}

const LONG_NUMBER = /[:,[]\s*-?[\d.]{16}/;
const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?[\d.]{16,}(?![\deE.])/g;

/** `JSON.parse` for state and plans. */
export function parseExactJson(text: string): unknown {
  const keepExact = (token: string): string =>
    token.startsWith('"') ? token : JSON.stringify(exactNumber(token));
  return JSON.parse(LONG_NUMBER.test(text) ? text.replace(STRING_OR_LONG_NUMBER, keepExact) : text);
}
