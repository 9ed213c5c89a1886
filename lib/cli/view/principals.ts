// One row for each user and group of an account.
import { isEnabled } from "../../../providers/astra/api/ldap-setting";
import {
  GROUPS,
  isActive,
  ROLE_BINDINGS,
  USERS,
  type Group,
  type User,
} from "../../../providers/astra/api/wire/identity";
import { isEphemeral } from "../../../providers/astra/api/wire/labels";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { canWrite } from "../../../providers/astra/identity/principals/caller";
import { hasPassword } from "../../../providers/astra/identity/user/password-attributes";
import {
  highestRole,
  mayNotApply,
  roleRank,
  type Held,
  type Way,
} from "../../../providers/astra/inputs/roles";
import type { PrincipalFinding, ViewPrincipal, ViewRole } from "../../policy";
import type { Names } from "../account/names";
import { isoTime, type ReadableGrant } from "../account/wording";
import type { Managers } from "../account/project-accounts";
import type { AccountObjects } from "./objects";

export interface Thresholds {
  readonly dormantDays: number;
  readonly tokenDays: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { dormantDays: 90, tokenDays: 365 };

/** Each with its words in a table. */
export const PRINCIPAL_FINDINGS: Record<PrincipalFinding, string> = {
  dormant: "dormant",
  "old-token": "old token",
  "leftover-token": "ephemeral token left behind",
  "no-role": "no role",
  pending: "invited, but has not accepted",
  "parked-can-log-in": "parked, but can still log in",
  "shared-email": "email shared in the directory",
  "disabled-in-directory": "disabled in the directory",
  "not-in-directory": "not in the directory",
};

export interface GroupGrant extends ReadableGrant {
  readonly mayNotApply: boolean;
  readonly name: string;
  readonly dn: string;
  /** No source says whether Astra counts a membership through another group, or by a primary group. */
  readonly nested: boolean;
  readonly primary: boolean;
}

/** One way in which someone reaches a namespace. */
export interface Reach extends Way {
  /** As `CLUSTER/NAME`. */
  readonly namespace: string;
  readonly role: string;
  /** Set if a higher role of the same person does not reach the namespace, and Astra may apply only that one. */
  readonly mayNotApply: boolean;
  /** The group that gives a person the role. */
  readonly group: string | null;
}

export interface Row extends Omit<ViewPrincipal, "findings"> {
  readonly findings: readonly PrincipalFinding[];
  /** Only if the directory was read. */
  readonly groups?: readonly GroupGrant[];
  readonly members?: number;
  /** Only for `access --namespace`. */
  readonly reach?: readonly Reach[];
}

const DAY_MS = 86_400_000;

const daysSince = (time: number): number | null =>
  Number.isNaN(time) ? null : Math.max(0, Math.floor((Date.now() - time) / DAY_MS));
const rankOf = ({ role }: Row): number => (role === null ? -1 : roleRank(role));
const collator = new Intl.Collator("en");

export const byPrivilege = (left: Row, right: Row): number =>
  rankOf(right) - rankOf(left) || collator.compare(left.name, right.name);

export function isDormant(
  { enabled, role }: Pick<Row, "enabled" | "role">,
  user: User | undefined,
  { dormantDays }: Thresholds,
): boolean {
  if (!user || !enabled || !canWrite(role)) return false;
  // Someone who never acted has been idle since they were added.
  return (
    (daysSince(user.lastActTimestamp) ?? daysSince(user.metadata.creationTimestamp) ?? Infinity) >=
    dormantDays
  );
}

/** The roles of a user's or group's own bindings, highest first. A row's `grants` are in this order too. */
export const heldBy = (id: string | null, inventory: Inventory): (Held & { id: string })[] =>
  (["userID", "groupID"] as const)
    .flatMap((field) => (id ? inventory.where(ROLE_BINDINGS, field, id) : []))
    .map((it) => ({ id: it.id, role: it.role, constraints: it.roleConstraints }))
    .sort((left, right) => roleRank(right.role) - roleRank(left.role));

export const effectiveRole = (grants: readonly ReadableGrant[]): ViewRole | null =>
  highestRole(grants.filter(({ scope }) => scope.length > 0)) as ViewRole | null;

export function principalRows(
  { inventory, tokens, parkedUsers, account }: AccountObjects,
  names: Names,
  managers: Managers,
  limits: Thresholds,
): Row[] {
  const ldapOn = inventory.all(SETTINGS).some(({ currentConfig }) => isEnabled(currentConfig));

  function shared(
    kind: Row["kind"],
    id: string,
  ): Pick<Row, "kind" | "name" | "id" | "account" | "role" | "grants" | "stack"> {
    const held = heldBy(id, inventory);
    const grants = held.map((it) => ({
      role: it.role as ViewRole,
      scope: names.ofConstraints(it.constraints),
      mayNotApply: mayNotApply(it, held),
      stack: managers.get(`astra_role_binding ${it.id}`) ?? null,
    }));
    return {
      kind,
      name: names.of(id),
      id,
      account,
      role: effectiveRole(grants),
      grants,
      stack: managers.get(`astra_${kind} ${id}`) ?? null,
    };
  }

  function userRow(user: User): Row {
    const row = shared("user", user.id);
    const source = user.authProvider || "local";
    const enabled = isActive(user) && (source !== "ldap" || ldapOn);
    const own = tokens.get(user.id)?.map((token) => ({
      name: token.name,
      createdAt: isoTime(token.metadata.creationTimestamp),
      ageDays: daysSince(token.metadata.creationTimestamp),
      ephemeral: isEphemeral(token) || undefined,
    }));
    const password = source === "local" ? hasPassword(inventory, user.id) : null;
    // Tokens that were not read may exist.
    const hasWayIn = enabled && (password !== false || own?.length !== 0);
    const applies: Partial<Record<PrincipalFinding, boolean>> = {
      dormant: isDormant({ ...row, enabled }, user, limits),
      "old-token": own?.some(({ ageDays }) => ageDays !== null && ageDays >= limits.tokenDays),
      "leftover-token": own?.some(({ ephemeral }) => ephemeral),
      "no-role": row.role === null,
      pending: user.state === "pending",
      "parked-can-log-in": row.role === null && parkedUsers.has(user.id) && hasWayIn,
    };
    return {
      ...row,
      source,
      enabled,
      hasPassword: password,
      lastActivity: isoTime(user.lastActTimestamp),
      tokens: own ?? null,
      findings: (Object.keys(applies) as PrincipalFinding[]).filter((it) => applies[it]),
    };
  }

  function groupRow({ id }: Group): Row {
    const row = shared("group", id);
    return {
      ...row,
      source: "ldap",
      enabled: ldapOn,
      hasPassword: null,
      lastActivity: null,
      tokens: [],
      findings: [],
    };
  }

  return [...inventory.all(USERS).map(userRow), ...inventory.all(GROUPS).map(groupRow)];
}
