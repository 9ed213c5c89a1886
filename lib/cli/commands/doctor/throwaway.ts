// The objects that the probe creates: one user at a time. Deleting that user also deletes their password, roles and
// tokens.
import { randomBytes } from "node:crypto";
import type { AstraApi } from "../../../../providers/astra/api/client";
import { CREDENTIALS } from "../../../../providers/astra/api/wire/credentials";
import {
  ROLE_BINDINGS,
  USERS,
  type RoleBinding,
  type User,
} from "../../../../providers/astra/api/wire/identity";
import { labelOf, metadataFor } from "../../../../providers/astra/api/wire/labels";
import { findPassword, setPassword } from "../../../../providers/astra/identity/user/password";
import { conceal } from "../../../../providers/plugin/log";

/** The probe looks at whether Astra keeps this label. */
const PROBE_LABEL = "cdktf-astra-control/probe";
const EMAIL = /^cdktf-astra-probe-[0-9a-f]{8}@example\.invalid$/;
const NAME = { firstName: "Throwaway", lastName: "Probe" };

export const newEmail = (): string => `cdktf-astra-probe-${randomBytes(4).toString("hex")}@example.invalid`;

/** Finds the probe's users. Both the email and the name must match, so that nobody else's user is taken for one. */
export const findThrowaways = async (api: AstraApi): Promise<User[]> =>
  (await api.of(USERS).list()).filter(
    (user) => EMAIL.test(user.email) && user.firstName === NAME.firstName && user.lastName === NAME.lastName,
  );

export async function removeThrowaways(api: AstraApi): Promise<void> {
  for (const { id, email } of await findThrowaways(api)) {
    await api.of(USERS).delete(id, email);
    // Astra should have deleted the password with the user, but may not have if a probe changed the user's auth
    // provider.
    const password = await findPassword(api, id);
    if (password) await api.of(CREDENTIALS).delete(password.id, `for the password of ${email}`);
  }
}

export class Throwaway {
  private constructor(
    private readonly api: AstraApi,
    readonly user: User,
  ) {}

  /** Creates the user, and disables it before it gets a password or a role. */
  static async create(api: AstraApi, email: string): Promise<Throwaway> {
    const profile = { ...NAME, companyName: "Probe" };
    const created = await api
      .of(USERS)
      .create(email, { email, ...profile, metadata: metadataFor({ [PROBE_LABEL]: email }) });
    const throwaway = new Throwaway(api, created);
    if ((await throwaway.edit(profile)).isEnabled)
      throw new Error("Astra did not disable the throwaway user.");
    return throwaway;
  }

  edit(fields: object): Promise<User> {
    const { id, email } = this.user;
    return this.api.of(USERS).update(id, email, () => ({ email, ...NAME, isEnabled: "false", ...fields }));
  }

  /** Whether Astra has kept the label that the user was created with, and keeps a new value for it. */
  async keepsLabels(): Promise<boolean> {
    const edited = await this.edit({ metadata: metadataFor({ [PROBE_LABEL]: "edited" }) });
    return labelOf(this.user, PROBE_LABEL) === this.user.email && labelOf(edited, PROBE_LABEL) === "edited";
  }

  bindToNothing(): Promise<RoleBinding> {
    const { api, user } = this;
    const fields = {
      accountID: api.connection.accountId,
      userID: user.id,
      role: "viewer",
      roleConstraints: [],
    };
    return api.of(ROLE_BINDINGS).create(`with no access for ${user.email}`, fields);
  }

  /** Sets a random password that has every class of character, and is kept nowhere. */
  givePassword(): Promise<void> {
    const password = `Aa1!${randomBytes(18).toString("base64url")}`;
    conceal(password);
    return setPassword(this.api, this.user, password, { mustChange: true, isFirst: true });
  }
}
