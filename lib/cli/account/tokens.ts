import { Option } from "commander";
import type { AstraApi } from "../../../providers/astra/api/client";
import { hasStatus } from "../../../providers/astra/api/errors";
import { TOKENS, type Token, type User } from "../../../providers/astra/api/wire/identity";
import type { Terminal } from "../terminal/terminal";

/** By user id. A user whose tokens Astra will not show us is left out. */
export async function readTokens(
  terminal: Terminal,
  api: AstraApi,
  users: readonly User[],
): Promise<Map<string, Token[]>> {
  const tokens = new Map<string, Token[]>();
  let done = 0;
  try {
    await Promise.all(
      users.map(async ({ id }) => {
        try {
          tokens.set(id, await api.of(TOKENS, id).cached.list());
        } catch (error) {
          if (!hasStatus(error, 403, 404)) throw error;
        }
        terminal.showStatus(`Reading tokens: ${++done} of ${users.length} users`);
      }),
    );
  } finally {
    terminal.showStatus("");
  }
  return tokens;
}

export const tokensOption = (): Option =>
  new Option("--no-tokens", "skip the request for each user's tokens");
