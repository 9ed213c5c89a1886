// How a user can act in Astra, as far as the API shows it.
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { noneIfUnavailable } from "../../api/errors";
import { CREDENTIALS, isPassword } from "../../api/wire/credentials";
import { TOKENS, type User } from "../../api/wire/identity";
import { isEphemeral } from "../../api/wire/labels";

/** An ephemeral token is left out, because it ends with its run. */
export async function tokenIdsOf(api: AstraApi, source: Source, userId: string): Promise<string[]> {
  const tokens = await api.of(TOKENS, userId).from(source).list().catch(noneIfUnavailable);
  return tokens.filter((token) => !isEphemeral(token)).map(({ id }) => id);
}

/** Whether the user can get in without a token. */
export async function canLogIn(api: AstraApi, source: Source, user: User): Promise<boolean> {
  if (!["", "local"].includes(user.authProvider) || user.lastActTimestamp > 0) return true;
  const named = api.of(CREDENTIALS).from(source).list({ field: "name", value: user.id });
  return (await named.catch(noneIfUnavailable)).some(isPassword);
}
