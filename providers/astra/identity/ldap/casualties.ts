// An LDAP reset deletes every LDAP user and group, with their role bindings: its casualties. This file lists them for
// the plan, and stops an apply whose reset would take more than the plan named.
import { Refusal } from "../../../plugin/diagnostics";
import type { Source } from "../../api/collection";
import { groupBy } from "../../api/group-by";
import { SharedAnswers } from "../../api/shared-answers";
import {
  GROUPS,
  principalOf,
  ROLE_BINDINGS,
  USERS,
  type Group,
  type RoleBinding,
  type User,
} from "../../api/wire/identity";
import type { Item } from "../../api/wire/kind";
import { runState, type Session } from "../../core/session";
import { listSome } from "../../text/wording";

export interface Principals {
  readonly users: readonly User[];
  readonly groups: readonly Group[];
  readonly bindings: readonly RoleBinding[];
}

/** The roles of each user or group, such as "admin, viewer", by their email or DN. A disabled user's end with "disabled". */
export type Casualties = Record<string, string>;

interface Memory {
  /** By id: each principal as it was before this run deleted it, or a binding of it. */
  readonly left: SharedAnswers<string, Principals>;
  /** The ids of the users, groups and bindings that Terraform deleted through their own resources in this run. */
  readonly deleted: Set<string>;
  named?: Casualties;
}

const NO_ROLE = "no role";

/**
 * Terraform plans a create again during apply, and stops unless `reset_deletes` comes out the same. That is the only
 * check on a reset that no deletion precedes. For it to pass, the run remembers whom it has deleted itself.
 */
const casualtiesIn = runState((): Memory => ({ left: new SharedAnswers(), deleted: new Set() }));

export async function ldapPrincipals({ api }: Session, source: Source): Promise<Principals> {
  const [allUsers, groups, bindings] = await Promise.all([
    api.of(USERS).from(source).list(),
    api.of(GROUPS).from(source).list(),
    api.of(ROLE_BINDINGS).from(source).list(),
  ]);
  const users = allUsers.filter((user) => user.authProvider === "ldap");
  const ids = new Set([...users, ...groups].map(({ id }) => id));
  return { users, groups, bindings: bindings.filter((it) => ids.has(principalOf(it))) };
}

function casualtiesOf({ users, groups, bindings }: Principals): Casualties {
  const held = groupBy(bindings, principalOf);
  const rolesOf = (id: string): string =>
    held
      .get(id)
      ?.map(({ role }) => role)
      .sort()
      .join(", ") ?? NO_ROLE;
  return Object.fromEntries([
    ...users.map(
      ({ id, email, isEnabled }) =>
        [email.normalize(), `${rolesOf(id)}${isEnabled ? "" : ", disabled"}`] as const,
    ),
    ...groups.map(({ id, authID }) => [authID.normalize(), rolesOf(id)] as const),
  ]);
}

/** Call this before deleting an LDAP user, a group or one of their bindings. It remembers them as they were. */
export async function noteLeaving(
  session: Session,
  field: "userID" | "groupID",
  id: string | undefined,
  bindingId?: string,
): Promise<void> {
  if (!id) return;
  const { api } = session;
  const { left, deleted } = casualtiesIn(session);
  deleted.add(bindingId ?? id);
  const look = async (): Promise<Principals> => {
    const user = field === "userID" && (await api.of(USERS).get(id));
    const group = field === "groupID" && (await api.of(GROUPS).get(id));
    const bindings = await api.of(ROLE_BINDINGS).list({ field, value: id });
    return { users: user ? [user] : [], groups: group ? [group] : [], bindings };
  };
  await left.get(id, look);
}

/** Returns `remaining` together with those whom this run has deleted, and the ids that Terraform deleted itself. */
export async function withThoseWhoLeft(
  session: Session,
  remaining: Principals,
): Promise<[Principals, ReadonlySet<string>]> {
  const { left, deleted } = casualtiesIn(session);
  const all = [...(await left.all()), remaining];
  const latest = <T extends Item>(items: readonly T[]): T[] => [
    ...new Map(items.map((it) => [it.id, it])).values(),
  ];
  const users = latest(all.flatMap((it) => it.users));
  const groups = latest(all.flatMap((it) => it.groups));
  return [{ users, groups, bindings: latest(all.flatMap((it) => it.bindings)) }, deleted];
}

/** During apply: the casualties that the plan named, as the deleting half of a replacement read them from its note. */
export const namedEarlier = (session: Session): Casualties | undefined => casualtiesIn(session).named;

/**
 * The casualties to put in a plan. When Terraform plans again during apply, this gives the same list as the first time.
 */
export async function nameCasualties(session: Session, affected: Principals): Promise<Casualties> {
  const { left, named } = casualtiesIn(session);
  if (named) return named;
  return Object.assign(casualtiesOf(affected), ...(await left.all()).map(casualtiesOf)) as Casualties;
}

/**
 * Throws if a reset would now delete anyone, or any role, that is not in `named`. Otherwise returns what it would
 * delete.
 */
export async function requireOnlyNamedCasualties(session: Session, named: Casualties): Promise<Principals> {
  const wasNamed = ([name, roles]: [string, string]): boolean =>
    name in named &&
    roles.split(", ").every((role) => role === NO_ROLE || named[name]?.split(", ").includes(role));
  const affected = await ldapPrincipals(session, "fresh");
  const more = Object.entries(casualtiesOf(affected)).filter((it) => !wasNamed(it));
  casualtiesIn(session).named = named;
  if (more.length === 0) return affected;
  throw new Refusal(
    "The LDAP reset would delete more than the plan named",
    `LDAP was not reset. The plan did not name these, or not as they are now:${listSome(more.map(([name, roles]) => `${name} (${roles})`).sort())}\n\nRun plan again to review that.`,
  );
}
