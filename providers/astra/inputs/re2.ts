import { InputError, quote } from "./input-error";

/** Astra matches with RE2, whose syntax is not JavaScript's: it lacks look-ahead, and has `(?i)` and `[[:alpha:]]`. */
export async function checkRe2(pattern: string): Promise<void> {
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
