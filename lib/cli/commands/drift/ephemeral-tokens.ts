// Finds the ephemeral tokens that a killed run left behind. Astra's tokens never expire, so these still work.
import { readFileSync } from "node:fs";
import { TOKENS, USERS } from "../../../../providers/astra/api/wire/identity";
import { isEphemeral } from "../../../../providers/astra/api/wire/labels";
import { configurationFilesWithModules } from "../../../install/configuration-files";
import type { Accounts } from "../../account/accounts";
import { readTokens } from "../../account/tokens";
import type { PlannedStack } from "../../terraform/planned-stack";

const DECLARATION = /\bephemeral\s+"?astra_token\b|"ephemeral"\s*:[\s[]*\{[^]*"astra_token"/;

/** State has no trace of an ephemeral block, so this reads the configuration. */
const declaresEphemeralToken = ({ workdir }: PlannedStack, env: NodeJS.ProcessEnv): boolean =>
  configurationFilesWithModules(workdir.folder, env).some((file) =>
    DECLARATION.test(readFileSync(file, "utf8")),
  );

/** Adds them to the inventories. That costs a request for each user, so it is done only for stacks that make such tokens. */
export async function readEphemeralTokens(
  stacks: readonly PlannedStack[],
  accounts: Accounts,
): Promise<void> {
  const { env, terminal } = accounts.context;
  if (!stacks.some((stack) => declaresEphemeralToken(stack, env))) return;
  for (const { api, inventory } of accounts.all) {
    const found = [...(await readTokens(terminal, api, inventory.all(USERS))).values()]
      .flat()
      .filter(isEphemeral);
    inventory.add(TOKENS, [...inventory.all(TOKENS).filter((token) => !isEphemeral(token)), ...found]);
  }
}
