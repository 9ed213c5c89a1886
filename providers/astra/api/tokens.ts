import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { TOKENS, USERS, type Token } from "./wire/identity";

/** Tokens are listed by user, and a reply need not say whose they are. */
export async function listTokens(api: AstraApi, source: Source, userID: string): Promise<Token[]> {
  const tokens = await api.of(TOKENS, { kind: USERS, id: userID }).from(source).list();
  return tokens.map((token) => ({ ...token, userID }));
}
