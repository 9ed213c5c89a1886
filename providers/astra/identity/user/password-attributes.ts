// The attributes of a local user's password, and when it is sent.
import type { Proposal } from "../../../plugin/definitions";
import { sameMeaning } from "../../../plugin/equality";
import { conceal } from "../../../plugin/log";
import { bool, defaulted, inferred, type Attribute, type Values } from "../../../plugin/schema";
import { ifKnown, isBlank } from "../../../plugin/values";
import { hasStatus, ignoreAstraError } from "../../api/errors";
import { CREDENTIALS, isPassword } from "../../api/wire/credentials";
import type { User } from "../../api/wire/identity";
import type { common } from "../../core/attributes";
import type { Inventory } from "../../core/catalog/inventory";
import {
  checkSecret,
  isImported,
  planSecrets,
  readPassword,
  requireSecrets,
  secret,
  type Secret,
} from "../../core/secret";
import type { Context, Session } from "../../core/session";
import { parkIfUnbound } from "../role-binding/parking";
import { findPassword, setPassword } from "./password";
import { firstPasswordOf, readSeed } from "./seed";

export const passwordAttributes = {
  password: inferred(secret, "A local user's password. Removing this leaves the current one in place.", {
    check: checkSecret,
    mayBeBlank: true,
  }),
  first_password_seed: inferred(
    secret,
    "In place of `password`: a secret of at least 32 characters, from which a create derives the user's first password. Changing it sends nothing.",
    { check: checkSecret, mayBeBlank: true },
  ),
  require_password_change: defaulted(
    bool,
    false,
    "Makes the user choose a new password at login. Sent with each new password.",
  ),
};

type PasswordValues = Values<typeof passwordAttributes>;

const PASSWORD_POLICY = 81;

const readUserPassword = (password: Secret): string => readPassword(password, "the user's password");

export type UserSchema = typeof passwordAttributes & typeof common & { email: Attribute<string> };

/** Whether the user has a password that Terraform does not know the source of, as after an import. */
async function hasOwnPassword({ id, password }: Values<UserSchema>, { session }: Context): Promise<boolean> {
  if (password !== null) return isImported(password);
  if (!id || !session.connected) return false;
  return (await findPassword(session.api, id).catch(ignoreAstraError)) !== undefined;
}

export async function planPassword(proposal: Proposal<UserSchema>, context: Context): Promise<void> {
  const { prior, planned, changes } = proposal;
  planSecrets(proposal, ["password"]);
  // The flag goes with a password. While an imported password is left alone, there is nothing to change.
  if (prior && isImported(prior.password) && planned.password && !changes("password"))
    planned.require_password_change = prior.require_password_change;
  const password = changes("password") && ifKnown(planned.password);
  if (password) await requireSecrets(["password"], context, () => readUserPassword(password), password);
  if (prior && planned.password && changes("password") && (await hasOwnPassword(prior, context)))
    context.warn(
      `The password of ${prior.email} will be replaced`,
      `They have a password that this resource did not set, and it stops working. To keep it, remove ${isImported(prior.password) ? "version from password" : "password"} in your code.`,
      ["password"],
    );
  if (prior && planned.password && changes("require_password_change") && !changes("password")) {
    const detail =
      "Astra takes this flag only with a new password. It applies when the password's version next changes.";
    context.warn("require_password_change has no effect yet", detail, ["require_password_change"]);
  }
}

/** The seed that the planned password comes from, if it comes from one. */
export const seedOf = ({ password, first_password_seed: seed }: PasswordValues): Secret | null =>
  isBlank(password) ? seed : null;

/** Reads the secret at once. A derived password also needs the id that Astra gives the user. */
function passwordFrom(password: Secret, source: Secret | null, { api }: Session): (user: User) => string {
  const text = source ? readSeed(source) : readUserPassword(password);
  return ({ id }) => (source ? firstPasswordOf(text, api.connection.accountId, id) : text);
}

/** Reads a new password before any write, and returns what sends it once the user is in place. */
export function preparePassword(
  planned: PasswordValues,
  prior: PasswordValues | null,
  { session }: Context,
): (user: User) => Promise<void> {
  const changed = !sameMeaning(passwordAttributes.password, prior?.password ?? null, planned.password);
  const seed = seedOf(planned);
  const passwordOf = changed && planned.password && passwordFrom(planned.password, seed, session);
  return async (user) => {
    if (!passwordOf) return;
    const password = passwordOf(user);
    conceal(password);
    // A derived password is only ever created. It must not replace one that the user has been given since the plan.
    const change = { mustChange: planned.require_password_change, isFirst: !prior || seed !== null };
    try {
      await setPassword(session.api, user, password, change);
    } catch (error) {
      const mayNeedRole =
        hasStatus(error, 400, 403, 409) && (error.failure.problem ?? PASSWORD_POLICY) !== PASSWORD_POLICY;
      if (!mayNeedRole || !(await parkIfUnbound(session, user))) throw error;
      await setPassword(session.api, user, password, change);
    }
  };
}

export const hasPassword = (inventory: Inventory, userId: string): boolean =>
  inventory.where(CREDENTIALS, "name", userId).some(isPassword);
