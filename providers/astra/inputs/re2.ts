import { InputError, quote } from "./input-error";

/** Astra documents no limit, but checking a pattern takes longer the longer it is. */
export const MAX_PATTERN_LENGTH = 4096;

/** Astra matches with RE2, whose syntax is not JavaScript's: it lacks look-ahead, and has `(?i)` and `[[:alpha:]]`. */
export async function checkRe2(pattern: string): Promise<void> {
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw new InputError(
      "Invalid pattern",
      `${quote(pattern)} is over the limit of ${MAX_PATTERN_LENGTH} characters. Shorten it.`,
    );
  const { RE2JS, RE2JSSyntaxException } = await import("re2js");
  try {
    RE2JS.compile(pattern);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    const fix = pattern.startsWith("*")
      ? "It is a regular expression that matches anywhere, so leave out each * that stands for any text."
      : "Put a backslash before a character that is meant literally. RE2 has no look-ahead, look-behind or back-references.";
    throw new InputError(
      "Invalid pattern",
      `${quote(pattern)} is not an RE2 pattern: ${error.getDescription()}. ${fix}`,
    );
  }
}
