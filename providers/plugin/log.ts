const enabled = [process.env.TF_LOG, process.env.TF_LOG_PROVIDER].some(
  (level) => level && level.toLowerCase() !== "off",
);

/** Shorter values would blank out ordinary words. */
const MIN_REDACTED_LENGTH = 4;
const secrets = new Set<string>();

/**
 * Blanks this value in every later log line and diagnostic: as it is, in JSON and in base64. Errors put a server's words
 * on one line, so the spellings with their white space collapsed count too.
 */
export function conceal(secret: string): void {
  if (secret.length < MIN_REDACTED_LENGTH) return;
  const spellings = [secret, JSON.stringify(secret).slice(1, -1)];
  const collapsed = spellings.map((it) => it.replace(/[\s\p{Cc}]+/gu, " ").trim());
  for (const spelling of [
    ...spellings,
    ...collapsed,
    Buffer.from(secret).toString("base64").replace(/=+$/, ""),
  ])
    if (spelling.length > 1) secrets.add(spelling);
}

export function redact(text: string): string {
  const present = [...secrets].filter((secret) => text.includes(secret));
  return present
    .sort((left, right) => right.length - left.length)
    .reduce((redacted, secret) => redacted.replaceAll(secret, "[redacted]"), text);
}

/** For a terminal: redacted, and without the control characters by which a server's text could drive it or reorder a line. */
export const printable = (text: string): string =>
  redact(text).replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, " ");

/** Terraform reads these lines from stderr and filters them by `TF_LOG`. */
export function log(level: "trace" | "debug" | "error", message: string): void {
  if (enabled) process.stderr.write(`${JSON.stringify({ "@level": level, "@message": redact(message) })}\n`);
}
