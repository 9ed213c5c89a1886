// Keeps the account from losing its last owner.
import { Refusal } from "../../../plugin/diagnostics";
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { hasStatus, ignoreAstraError } from "../../api/errors";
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

const affects = (owners: readonly Owner[], { id }: Loss): boolean =>
  owners.some(({ dependsOn, tokens = [] }) => [...dependsOn, ...tokens].includes(id ?? ""));

/** Returns the error to throw if `loss`, together with the `earlier` losses, leaves no owner who can log in. */
function judge(owners: readonly Owner[], loss: Loss, earlier: Iterable<string> = []): Refusal | undefined {
  const lost = new Set([...earlier, loss.id ?? ""]);
  if (!affects(owners, loss) || owners.some((owner) => survives(owner, lost))) return undefined;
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
    (await touchesOwner(session.api, "cached", loss)) &&
    judge(await enabledOwners(session.api, "cached"), loss, planned);
  if (refusal) throw refusal;
}

export const endsLastOwner = async ({ api }: Session, loss: Loss): Promise<boolean> =>
  judge(await enabledOwners(api, "fresh"), loss) !== undefined;

/** Another run may have passed the same check at the same time, and taken away the owner whom this run counted on. */
async function requireOwnerLeft({ api }: Session, loss: Loss, undo?: () => Promise<unknown>): Promise<void> {
  const owners = await enabledOwners(api, "fresh").catch((error: unknown) => {
    // The write has ended this run's own access, so it can neither look nor undo.
    if (hasStatus(error, 401, 403)) return undefined;
    throw error;
  });
  const lost = new Set([loss.id ?? ""]);
  if (!owners || owners.some((owner) => survives(owner, lost))) return;
  const isUndone = await undo?.().then(() => true, ignoreAstraError);
  throw new Refusal(
    `The account ${isUndone ? "nearly lost" : "has lost"} its last owner`,
    `${loss.change} left no owner who can log in, because someone else took another owner away at the same time. ${
      isUndone
        ? "The change was undone. Decide who stays an owner, and plan again."
        : "The change could not be undone. Give an enabled user the owner role now. If Astra refuses that, ask NetApp's support."
    }`,
  );
}

/**
 * Runs `write` unless it would leave no owner. Writes that affect owners run one at a time, each checked on fresh data
 * before and after. `undo` takes the write back, if that is possible.
 */
export async function applyLoss<T>(
  session: Session,
  loss: Loss | null,
  write: () => Promise<T>,
  undo?: () => Promise<unknown>,
): Promise<T> {
  if (!loss || !(await touchesOwner(session.api, "fresh", loss))) return write();
  return session.exclusively("owners", async () => {
    const owners = await enabledOwners(session.api, "fresh");
    const refusal = judge(owners, loss);
    if (refusal) throw refusal;
    const result = await write();
    if (affects(owners, loss)) await requireOwnerLeft(session, loss, undo);
    return result;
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
