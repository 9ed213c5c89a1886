// Keeps the account from losing its last owner.
import { Refusal } from "../../plugin/diagnostics";
import type { AstraApi } from "../api/client";
import type { Source } from "../api/collection";
import { ROLE_BINDINGS, USERS, type RoleBinding } from "../api/kinds";
import { findLdapSetting, isEnabled } from "../ldap/setting";
import type { Session } from "../session";

/** Stands for every LDAP principal, where a user, group or binding id is expected. */
export const ALL_LDAP = "ldap";

interface Owner {
  /** Losing any of these ends the ownership. */
  readonly dependsOn: readonly string[];
}

function ownerBindings(api: AstraApi, source: Source): Promise<RoleBinding[]> {
  return api.of(ROLE_BINDINGS).from(source).list({ field: "role", value: "owner" });
}

/** The owners who can log in now. */
async function activeOwners(api: AstraApi, source: Source): Promise<Owner[]> {
  const users = api.of(USERS).from(source);
  let ldapOn: Promise<boolean> | undefined;
  const owners = await Promise.all(
    (await ownerBindings(api, source)).map(async ({ id, userID, groupID }): Promise<Owner[]> => {
      const user = userID ? await users.get(userID) : undefined;
      if (
        user === null ||
        (user && (!user.isEnabled || user.state === "suspended" || user.state === "pending"))
      )
        return [];
      if (user && user.authProvider !== "ldap") return [{ dependsOn: [id, userID] }];
      ldapOn ??= findLdapSetting(api).then(
        (setting) => setting !== undefined && isEnabled(setting.currentConfig),
      );
      return (await ldapOn) ? [{ dependsOn: [id, userID || groupID, ALL_LDAP] }] : [];
    }),
  );
  return owners.flat();
}

const survive = (owners: readonly Owner[], lost: ReadonlySet<string>): boolean =>
  owners.some(({ dependsOn }) => !dependsOn.some((id) => lost.has(id)));

async function touchesOwner(api: AstraApi, source: Source, loss: string): Promise<boolean> {
  const bindings = await ownerBindings(api, source);
  return (
    loss === ALL_LDAP || bindings.some(({ id, userID, groupID }) => [id, userID, groupID].includes(loss))
  );
}

async function requireSurvivor(
  api: AstraApi,
  source: Source,
  loss: string,
  lost: ReadonlySet<string>,
  change: string,
): Promise<void> {
  const owners = await activeOwners(api, source);
  if (!owners.some(({ dependsOn }) => dependsOn.includes(loss)) || survive(owners, lost)) return;
  throw new Refusal(
    "The account would lose its last owner",
    `${change} would leave no owner who can log in. Give another enabled user the owner role and apply that first.`,
  );
}

/** Judges a loss together with the others in this plan. `change` is such as "Deleting the user jo@example.com". */
export async function planLoss(session: Session, loss: string | null, change: string): Promise<void> {
  if (!session.connected || loss === null) return;
  session.plannedLosses.add(loss);
  if (await touchesOwner(session.api, "snapshot", loss)) {
    await requireSurvivor(session.api, "snapshot", loss, session.plannedLosses, change);
  }
}

/** Runs `write` if, on fresh data, an owner survives it. Writes that affect owners take turns. */
export async function applyLoss<T>(
  session: Session,
  loss: string | null,
  change: string,
  write: () => Promise<T>,
): Promise<T> {
  if (loss === null || !(await touchesOwner(session.api, "fresh", loss))) return write();
  return session.exclusively("owners", async () => {
    await requireSurvivor(session.api, "fresh", loss, new Set([loss]), change);
    return write();
  });
}

export async function requireLocalOwner(session: Session, source: Source): Promise<void> {
  const lost = new Set([ALL_LDAP, ...(source === "fresh" ? [] : session.plannedLosses)]);
  if (survive(await activeOwners(session.api, source), lost)) return;
  throw new Refusal(
    "An LDAP reset would leave no owner",
    "A reset deletes every LDAP user and group, and no enabled local user would hold the owner role. Give one that role and apply that first.",
  );
}
