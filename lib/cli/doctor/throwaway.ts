// The probe's own objects: one user at a time, with whose deletion Astra removes all that hangs on them.
import { randomBytes } from "node:crypto";
import type { AstraApi } from "../../../providers/astra/api/client";
import { CREDENTIALS } from "../../../providers/astra/api/wire/credentials";
import {
  ROLE_BINDINGS,
  USERS,
  type RoleBinding,
  type User,
} from "../../../providers/astra/api/wire/identity";
import { labelOf, metadataFor } from "../../../providers/astra/api/wire/labels";
import { findPassword, setPassword } from "../../../providers/astra/identity/user/password";
import { conceal } from "../../../providers/plugin/log";

const PROBE_LABEL = "cdktf-astra-control/probe";
const EMAIL = /^cdktf-astra-probe-[0-9a-f]{8}@example\.invalid$/;
const NAME = { firstName: "Throwaway", lastName: "Probe" };

export const newEmail = (): string => `cdktf-astra-probe-${randomBytes(4).toString("hex")}@example.invalid`;

/** Both the name and the label, so that nobody else's user can be taken for ours. */
export const findThrowaways = async (api: AstraApi): Promise<User[]> =>
  (await api.of(USERS).list()).filter(
    (user) => EMAIL.test(user.email) && labelOf(user, PROBE_LABEL) === user.email,
  );

export async function removeThrowaways(api: AstraApi): Promise<void> {
  for (const { id, email } of await findThrowaways(api)) {
    await api.of(USERS).delete(id, email);
    // Astra should have taken it along, but the probe may have changed the user's provider.
    const password = await findPassword(api, id);
    if (password) await api.of(CREDENTIALS).delete(password.id, `for the password of ${email}`);
  }
}

export class Throwaway {
  private constructor(
    private readonly api: AstraApi,
    readonly user: User,
  ) {}

  /** Disabled before it gets a password or a role. */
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

  /** Random, of every class of character, and kept nowhere. */
  givePassword(): Promise<void> {
    const password = `Aa1!${randomBytes(18).toString("base64url")}`;
    conceal(password);
    return setPassword(this.api, { user: this.user, password, mustChange: true, isFirst: true });
  }
}
