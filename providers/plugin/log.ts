const enabled = [process.env.TF_LOG, process.env.TF_LOG_PROVIDER].some(
  (level) => level && level.toLowerCase() !== "off",
);

/** Shorter values would blank out ordinary words. */
const MIN_REDACTED_LENGTH = 4;
const secrets = new Set<string>();

/** Blanks this value, plain or encoded, in every later log line and diagnostic. */
export function conceal(secret: string): void {
  if (secret.length < MIN_REDACTED_LENGTH) return;
  secrets.add(secret);
  secrets.add(JSON.stringify(secret).slice(1, -1));
  secrets.add(Buffer.from(secret).toString("base64").replace(/=+$/, ""));
}

export function redact(text: string): string {
  const present = [...secrets].filter((secret) => text.includes(secret));
  return present
    .sort((left, right) => right.length - left.length)
    .reduce((redacted, secret) => redacted.replaceAll(secret, "[redacted]"), text);
}

/** Terraform reads these lines from stderr and filters them by `TF_LOG`. */
export function log(level: "trace" | "debug" | "error", message: string): void {
  if (enabled) process.stderr.write(`${JSON.stringify({ "@level": level, "@message": redact(message) })}\n`);
}
