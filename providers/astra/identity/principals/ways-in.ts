// How a user can act in Astra, as far as the API shows it.
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { noneIfUnavailable } from "../../api/errors";
import { CREDENTIALS, isPassword } from "../../api/wire/credentials";
import { isLocal, TOKENS, type Token, type User } from "../../api/wire/identity";
import { isEphemeral } from "../../api/wire/labels";

/** Astra may round the time of a user's last activity down. */
const ROUNDING_MS = 5 * 60_000;

const tokensOf = (api: AstraApi, source: Source, userId: string): Promise<Token[]> =>
  api.of(TOKENS, userId).from(source).list().catch(noneIfUnavailable);

/** An ephemeral token is left out, because it ends with its run. */
export async function tokenIdsOf(api: AstraApi, source: Source, userId: string): Promise<string[]> {
  return (await tokensOf(api, source, userId)).filter((token) => !isEphemeral(token)).map(({ id }) => id);
}

/** Using a token counts as activity too. So only activity from before all of the user's tokens shows a login. */
async function hasLoggedIn(api: AstraApi, source: Source, { id, lastActTimestamp }: User): Promise<boolean> {
  if (!(lastActTimestamp > 0)) return false;
  const tokens = await tokensOf(api, source, id);
  return tokens.every(({ metadata }) => metadata.creationTimestamp > lastActTimestamp + ROUNDING_MS);
}

/** Whether the user can get in without a token. */
export async function canLogIn(api: AstraApi, source: Source, user: User): Promise<boolean> {
  if (!isLocal(user)) return true;
  const named = api.of(CREDENTIALS).from(source).list({ field: "name", value: user.id });
  return (await named.catch(noneIfUnavailable)).some(isPassword) || hasLoggedIn(api, source, user);
}
