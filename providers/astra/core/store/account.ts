// Makes sure that an object in state is compared only with the account that holds it. In another account it would look
// deleted.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import type { Context, Session } from "../session";

interface Stored {
  readonly account_id: string | null;
}

/**
 * Ties a create to its account. Terraform plans it again during apply, and stops before the write if another account
 * comes out.
 */
export function planAccount({ prior, planned }: Proposal<Schema>, session: Session): void {
  if (!prior && session.connected) planned.account_id = session.api.connection.accountId;
}

/**
 * Returns false, with a warning, while the provider block is unknown. Throws if the block points at another account.
 */
export function canRefresh(prior: Stored, { session, warn }: Context): boolean {
  if (!session.connected && !session.forReport) {
    warn(
      "Astra objects were not refreshed",
      "The provider block is not known until apply, so this plan shows no drift.",
    );
    return false;
  }
  requireSameAccount(prior, session);
  return true;
}

export function requireSameAccount({ account_id: stored }: Stored, { api }: Session): void {
  if (stored === null || stored === api.connection.accountId) return;
  throw new Refusal(
    "The state belongs to another Astra account",
    `This object is in account ${stored}, but the provider is set to ${api.connection.accountId}. Correct the account id, or use a separate state for each account.`,
  );
}
