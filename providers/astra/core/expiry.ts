// When a certificate or the licence counts as expiring, for plans and reports alike.
import type { Problem } from "./catalog/entry";
import type { Context } from "./session";
import { dayOf } from "../text/wording";

const EXPIRY_WARNING_MS = 30 * 86_400_000;

/** False if the time is not known. */
export const hasExpired = (time: unknown): boolean =>
  typeof time === "string" && Date.parse(time) < Date.now();

/** The warning for a certificate or licence that has expired, or will within 30 days. */
export function expiryProblem({ expires_at: time }: { expires_at?: string | null }): Problem {
  const expiry = Date.parse(time ?? "");
  if (!(expiry - Date.now() <= EXPIRY_WARNING_MS)) return undefined;
  return `${hasExpired(time) ? "expired" : "expires"} on ${dayOf(expiry)}`;
}

/** `what` is such as "licence 320000123". */
export function warnOfExpiry(what: string, time: string | null, advice: string, context: Context): void {
  const problem = !context.session.hasWritten && expiryProblem({ expires_at: time });
  if (problem) context.warn(`The ${what} ${problem}`, advice);
}
