// Plans a user who has `first_password_seed`. Their `password` is an empty object once they have a password, so a plan
// and its gates see a derived password as they see any other.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Config } from "../../../plugin/schema";
import { ifKnown, isBlank, UNKNOWN } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { USERS } from "../../api/wire/identity";
import { isSeeded } from "../../api/wire/labels";
import { NO_SOURCE, planSecrets, requireSecrets } from "../../core/secret";
import type { Context } from "../../core/session";
import { canLogIn, tokenIdsOf } from "../principals/ways-in";
import { planPassword, type UserSchema } from "./password-attributes";
import { readSeed } from "./seed";

/** An empty object is what `-generate-config-out` writes for an import, and says nothing. */
const isGiven = (secret: unknown): boolean => secret !== null && secret !== UNKNOWN && !isBlank(secret);

export function validateSeed(config: Config<UserSchema>): void {
  if (!isGiven(config.first_password_seed)) return;
  // Terraform would print the lines around an attribute's path, and they may hold a write-only value.
  if (isGiven(config.password))
    throw new Refusal("Invalid combination", "Set either password or first_password_seed, and not both.");
  if (config.require_password_change === false)
    throw new Refusal(
      "Invalid combination",
      "A password from first_password_seed must always be changed at login. Remove require_password_change = false.",
    );
}

const usesSeed = ({ password, first_password_seed: seed }: Config<UserSchema>): boolean =>
  isGiven(seed) || (seed === UNKNOWN && password === null);

/** Whether a create with a seed made this user, and ended before it set the password. Any other user never gets one. */
async function wasCutOff(id: string | null, { session, warn }: Context): Promise<boolean> {
  if (!id || !session.connected) return false;
  const { api } = session;
  const user = await api.of(USERS).cached.get(id).catch(ignoreAstraError);
  if (!user || (await canLogIn(api, "cached", user))) return false;
  if (isSeeded(user)) return true;
  if (user.isEnabled && (await tokenIdsOf(api, "cached", id)).length === 0)
    warn(
      `The user ${user.email} has no password`,
      "The seed gives one only to a user whom it creates. To let them log in, replace this resource with -replace, or set password in place of the seed.",
    );
  return false;
}

async function planFirstPassword(
  { config, prior, planned }: Proposal<UserSchema>,
  context: Context,
): Promise<void> {
  const isSent = !prior || (prior.password === null && (await wasCutOff(prior.id, context)));
  // What state says of an earlier password stays, so that moving back to that password sends nothing either.
  planned.password = isSent ? NO_SOURCE : prior.password;
  planned.require_password_change = isSent
    ? (config.require_password_change ?? true)
    : prior.require_password_change;
  const seed = ifKnown(config.first_password_seed);
  if (!isSent || !seed) return;
  planned.first_password_seed = seed;
  if (prior)
    context.warn(
      `The user ${prior.email} will get their first password`,
      "The apply that created them ended before it set one. This apply finishes that.",
    );
  await requireSecrets(["first_password_seed"], context, () => readSeed(seed), seed);
}

export function planPasswordOrSeed(proposal: Proposal<UserSchema>, context: Context): Promise<void> {
  planSecrets(proposal, ["first_password_seed"]);
  return (usesSeed(proposal.config) ? planFirstPassword : planPassword)(proposal, context);
}
