// One row for each user and group of an account.
import { groupBy } from "../../../providers/astra/api/group-by";
import { isEnabled } from "../../../providers/astra/api/ldap-setting";
import {
  GROUPS,
  principalOf,
  ROLE_BINDINGS,
  USERS,
  type Group,
  type User,
} from "../../../providers/astra/api/wire/identity";
import { isEphemeral } from "../../../providers/astra/api/wire/labels";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import { canWrite } from "../../../providers/astra/identity/principals/caller";
import { hasPassword } from "../../../providers/astra/identity/user/password-attributes";
import { highestRole, roleRank } from "../../../providers/astra/inputs/roles";
import type { ViewPrincipal } from "../../policy";
import type { Names } from "../account/names";
import { isoTime, type ReadableGrant } from "../report/wording";
import type { AccountObjects } from "./objects";

export interface Thresholds {
  readonly dormantDays: number;
  readonly tokenDays: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { dormantDays: 90, tokenDays: 365 };

/** By `TYPE ID`: the stack that manages the object. */
export type Managers = ReadonlyMap<string, string>;

export type Finding =
  | "dormant"
  | "old-token"
  | "leftover-token"
  | "no-role"
  | "parked-can-log-in"
  | "shared-email"
  | "disabled-in-directory"
  | "not-in-directory";

export interface GroupGrant extends ReadableGrant {
  readonly name: string;
  readonly dn: string;
  /** No source says whether Astra counts a membership through another group, or by a primary group. */
  readonly nested: boolean;
  readonly primary: boolean;
}

/** One way in which someone reaches a namespace. */
export interface Reach {
  /** As `CLUSTER/NAME`. */
  readonly namespace: string;
  readonly role: string;
  /** `unknown` is a constraint that this release cannot read, which may reach anything. */
  readonly by: "account" | "all-namespaces" | "name" | "label" | "unknown";
  /** As `key=value`. */
  readonly label: string | null;
  /** False if it reaches the namespace itself, but not what is in it. */
  readonly contents: boolean;
  /** The group that gives a person the role. */
  readonly group: string | null;
}

export interface Row extends ViewPrincipal {
  readonly findings: readonly Finding[];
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

export function principalRows(
  { inventory, tokens, parkedUsers, account }: AccountObjects,
  names: Names,
  managers: Managers,
  limits: Thresholds,
): Row[] {
  const ldapOn = inventory.all(SETTINGS).some(({ currentConfig }) => isEnabled(currentConfig));
  const bindings = groupBy(inventory.all(ROLE_BINDINGS), principalOf);

  function shared(
    kind: Row["kind"],
    id: string,
  ): Pick<Row, "kind" | "name" | "id" | "account" | "role" | "grants" | "stack"> {
    const held = (bindings.get(id) ?? []).sort((left, right) => roleRank(right.role) - roleRank(left.role));
    const grants = held.map((it) => ({
      role: it.role,
      scope: names.ofConstraints(it.roleConstraints),
      stack: managers.get(`astra_role_binding ${it.id}`) ?? null,
    }));
    const role = highestRole(grants.filter(({ scope }) => scope.length > 0));
    return {
      kind,
      name: names.of(id),
      id,
      account,
      role,
      grants,
      stack: managers.get(`astra_${kind} ${id}`) ?? null,
    };
  }

  function userRow(user: User): Row {
    const row = shared("user", user.id);
    const source = user.authProvider || "local";
    const enabled = user.isEnabled && user.state !== "suspended" && (source !== "ldap" || ldapOn);
    const own = tokens.get(user.id)?.map((token) => ({
      name: token.name,
      createdAt: isoTime(token.metadata.creationTimestamp),
      ageDays: daysSince(token.metadata.creationTimestamp),
      ephemeral: isEphemeral(token) || undefined,
    }));
    const password = source === "local" ? hasPassword(inventory, user.id) : null;
    // Tokens that were not read may exist.
    const hasWayIn = enabled && (password !== false || own?.length !== 0);
    const applies: Partial<Record<Finding, boolean>> = {
      dormant: isDormant({ ...row, enabled }, user, limits),
      "old-token": own?.some(({ ageDays }) => ageDays !== null && ageDays >= limits.tokenDays),
      "leftover-token": own?.some(({ ephemeral }) => ephemeral),
      "no-role": row.role === null,
      "parked-can-log-in": row.role === null && parkedUsers.has(user.id) && hasWayIn,
    };
    return {
      ...row,
      source,
      enabled,
      hasPassword: password,
      lastActivity: isoTime(user.lastActTimestamp),
      tokens: own ?? null,
      findings: (Object.keys(applies) as Finding[]).filter((it) => applies[it]),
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
