import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { TOKENS, USERS, type Token } from "./wire/identity";

/** Tokens are listed by user, and a reply need not say whose they are. */
export async function listTokens(api: AstraApi, source: Source, userID: string): Promise<Token[]> {
  const collection = api.of(TOKENS, { kind: USERS, id: userID });
  const tokens = await collection.from(source).list().catch(collection.noneIfParentIsGone);
  return tokens.map((token) => ({ ...token, userID }));
}
