// Keeps the account from losing its last owner.
import { Refusal } from "../../../plugin/diagnostics";
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { findLdapSetting, isEnabled } from "../../api/ldap-setting";
import { isActive, ROLE_BINDINGS, USERS, type RoleBinding } from "../../api/wire/identity";
import { deposedAdvice } from "../../core/guards/addresses";
import { runState, type Session } from "../../core/session";
import { canLogIn, tokenIdsOf } from "./ways-in";

export interface Loss {
  /** The id of the user, group, role binding or token that is lost. */
  readonly id: string | null;
  /** Such as "Deleting jo@example.com". */
  readonly change: string;
  /** For a token: its user's id. */
  readonly holder?: string;
}

export const LDAP_LOSS = { id: "ldap", change: "Disabling LDAP" } as const;

interface Owner {
  readonly name: string;
  /**
   * The ids of the role binding, of its user or group, and of LDAP if they log in by it. Losing any one ends the
   * ownership.
   */
  readonly dependsOn: readonly string[];
  /** The ids of the owner's tokens. It is set only for an owner who has no other way to log in. */
  readonly tokens?: readonly string[];
}

const plannedLosses = runState(() => new Set<string>());

function ownerBindings(api: AstraApi, source: Source): Promise<RoleBinding[]> {
  return api.of(ROLE_BINDINGS).from(source).list({ field: "role", value: "owner" });
}

async function enabledOwners(api: AstraApi, source: Source): Promise<Owner[]> {
  let ldapOn: Promise<boolean> | undefined;
  const owners = await Promise.all(
    (await ownerBindings(api, source)).map(async ({ id, userID, groupID }): Promise<Owner[]> => {
      const user = userID ? await api.of(USERS).from(source).get(userID) : undefined;
      if (user === null || (user && !isActive(user))) return [];
      if (user && user.authProvider !== "ldap") {
        const tokens = (await canLogIn(api, source, user))
          ? undefined
          : await tokenIdsOf(api, source, userID);
        return [{ name: user.email, dependsOn: [id, userID], tokens }];
      }
      ldapOn ??= findLdapSetting(api).then(
        (setting) => setting !== undefined && isEnabled(setting.currentConfig),
      );
      return (await ldapOn)
        ? [{ name: userID || groupID, dependsOn: [id, userID || groupID, LDAP_LOSS.id] }]
        : [];
    }),
  );
  // Someone is running this deploy. So if no owner seems to have a password, token or recorded login, this server hides
  // those from us, and every owner is taken to be able to log in.
  const signless = owners.flat().every(({ tokens }) => tokens?.length === 0);
  return owners.flat().map((owner) => (signless ? { ...owner, tokens: undefined } : owner));
}

const survives = ({ dependsOn, tokens }: Owner, lost: ReadonlySet<string>): boolean =>
  !dependsOn.some((id) => lost.has(id)) && (tokens?.some((id) => !lost.has(id)) ?? true);

async function touchesOwner(api: AstraApi, source: Source, { id, holder }: Loss): Promise<boolean> {
  if (id === null) return false;
  return (
    id === LDAP_LOSS.id ||
    (await ownerBindings(api, source)).some((it) =>
      [it.id, it.userID, it.groupID].includes(holder?.toLowerCase() ?? id),
    )
  );
}

/** Returns the error to throw if `loss`, together with the `earlier` losses, leaves no owner who can log in. */
async function judge(
  api: AstraApi,
  source: Source,
  loss: Loss,
  earlier: Iterable<string> = [],
): Promise<Refusal | undefined> {
  const owners = await enabledOwners(api, source);
  const id = loss.id ?? "";
  const lost = new Set([...earlier, id]);
  const affected = owners.some(({ dependsOn, tokens = [] }) => [...dependsOn, ...tokens].includes(id));
  if (!affected || owners.some((owner) => survives(owner, lost))) return undefined;
  const stranded = owners
    .filter(({ tokens }) => tokens?.length === 0)
    .map(({ name }) => ` ${name} has no password, token or recorded login.`);
  return new Refusal(
    "The account would lose its last owner",
    `${loss.change} would leave no owner who can log in.${[...new Set(stranded)].join("")} Give another enabled user the owner role and a password, and apply that first, with -target if need be. If this is only a new address, write movedFrom or a moved block. If it comes from a taint, run "terraform untaint". ${deposedAdvice("import it")}`,
  );
}

/** Refuses the plan if this loss, together with the others that it has so far, leaves no owner who can log in. */
export async function planLoss(session: Session, loss: Loss): Promise<void> {
  if (!session.connected || loss.id === null) return;
  const planned = plannedLosses(session).add(loss.id);
  const refusal =
    (await touchesOwner(session.api, "cached", loss)) && (await judge(session.api, "cached", loss, planned));
  if (refusal) throw refusal;
}

export const endsLastOwner = async ({ api }: Session, loss: Loss): Promise<boolean> =>
  (await judge(api, "fresh", loss)) !== undefined;

/**
 * Runs `write` unless it would leave no owner. Writes that affect owners run one at a time, each checked on fresh data.
 */
export async function applyLoss<T>(session: Session, loss: Loss | null, write: () => Promise<T>): Promise<T> {
  if (!loss || !(await touchesOwner(session.api, "fresh", loss))) return write();
  return session.exclusively("owners", async () => {
    const refusal = await judge(session.api, "fresh", loss);
    if (refusal) throw refusal;
    return write();
  });
}

/** Refuses an LDAP reset that would leave no owner. A plan passes `cached`, and its other losses then count too. */
export async function requireLocalOwner(session: Session, source: Source): Promise<void> {
  const lost = (source === "fresh" ? new Set<string>() : plannedLosses(session)).add(LDAP_LOSS.id);
  if ((await enabledOwners(session.api, source)).some((owner) => survives(owner, lost))) return;
  throw new Refusal(
    "An LDAP reset would leave no owner",
    "A reset deletes every LDAP user and group, and no local user who can log in would hold the owner role. Give one that role and a password, and apply that first.",
  );
}
