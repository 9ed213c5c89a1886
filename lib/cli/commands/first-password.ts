import { Command } from "commander";
import { isLocal, USERS } from "../../../providers/astra/api/wire/identity";
import { isMadeByTerraform, isSeeded } from "../../../providers/astra/api/wire/labels";
import { NO_SOURCE } from "../../../providers/astra/core/secret";
import { findForImport } from "../../../providers/astra/core/store/find";
import { EMAIL_KEY } from "../../../providers/astra/identity/principals/find";
import { findPassword } from "../../../providers/astra/identity/user/password";
import { firstPasswordOf, readSeed, SEED_VARIABLE } from "../../../providers/astra/identity/user/seed";
import { quote } from "../../../providers/astra/inputs/input-error";
import { Connections } from "../account/connections";
import type { Context, Subcommand } from "../terminal/context";
import { EXIT } from "../terminal/exit-codes";

interface FirstPasswordArguments {
  readonly email: string;
}

async function run({ email }: FirstPasswordArguments, context: Context): Promise<number> {
  const { env, terminal } = context;
  if (!env[SEED_VARIABLE]?.trim())
    throw new Error(`${SEED_VARIABLE} is not set. Set it to the seed of the deploy that created this user.`);
  const seed = readSeed({ ...NO_SOURCE, env: SEED_VARIABLE }, env);
  const { user, accountId, hasPassword } = await Connections.during(context, async (connections) => {
    const api = await connections.open({});
    const found = await findForImport(api.of(USERS), EMAIL_KEY, email);
    // A token that may not list credentials cannot tell.
    const listed = await findPassword(api, found.id).then(Boolean, () => true);
    return { user: found, accountId: api.connection.accountId, hasPassword: listed };
  });
  if (!isLocal(user))
    throw new Error(
      `${quote(user.email)} logs in through ${quote(user.authProvider)}, so Astra holds no password for them. Ask whoever runs that service.`,
    );
  if (!isSeeded(user) && isMadeByTerraform(user))
    throw new Error(
      `${quote(user.email)} was created without a seed. Their first password is the one that your code named then.`,
    );
  if (!hasPassword)
    terminal.noteOnce(
      "Astra lists no password for this user. If their deploy failed, deploy again, and then run this again.",
    );
  if (!isSeeded(user))
    terminal.noteOnce(
      "Nothing shows that this user was created with a seed. If they were not, this is not their password.",
    );
  if (!user.isEnabled) terminal.noteOnce("This user is disabled, so they cannot log in.");
  terminal.print(firstPasswordOf(seed, accountId, user.id));
  return EXIT.ok;
}

export const firstPasswordCommand: Subcommand<FirstPasswordArguments> = {
  declare: () =>
    new Command("first-password")
      .description(`print a local user's first password, as derived from ${SEED_VARIABLE}`)
      .argument("<email>", "the user's login name, in the account that the environment names"),
  run,
};
