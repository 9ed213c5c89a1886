import type { Problem } from "../core/catalog/entry";

const EXPIRY_WARNING_MS = 30 * 86_400_000;

/** The drift warning for a certificate or licence that has expired, or will within 30 days. */
export function expiryProblem({ expires_at: time }: { expires_at?: string | null }): Problem {
  const expiry = Date.parse(time ?? "");
  if (!(expiry - Date.now() <= EXPIRY_WARNING_MS)) return undefined;
  return `${expiry < Date.now() ? "expired" : "expires"} on ${new Date(expiry).toISOString().slice(0, 10)}`;
}
