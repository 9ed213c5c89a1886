import { Refusal } from "../../plugin/diagnostics";
import { GROUPS, ROLE_BINDINGS, USERS, type Group, type RoleBinding, type User } from "../api/kinds";
import { count } from "../count";
import { listSome } from "../lifecycle/find";
import { ALL_LDAP, requireLocalOwner } from "../lifecycle/owners";
import type { Context } from "../session";

export interface Principals {
  readonly users: readonly User[];
  readonly groups: readonly Group[];
  readonly bindings: readonly RoleBinding[];
}

/** What a reset deletes. */
export function ldapPart({ users, groups, bindings }: Principals): Principals {
  const ldapUsers = users.filter((user) => user.authProvider === "ldap");
  const ids = new Set([...ldapUsers, ...groups].map(({ id }) => id));
  return {
    users: ldapUsers,
    groups,
    bindings: bindings.filter(({ userID, groupID }) => ids.has(userID || groupID)),
  };
}

export const countPrincipals = ({ users, groups, bindings }: Principals): string =>
  `${count(users.length, "LDAP user")}, ${count(groups.length, "group")} and ${count(bindings.length, "role binding")}`;

/** Fails the plan unless the reset is allowed and safe; then warns of it. `cause` completes "… needs a reset". */
export async function announceReset(
  cause: string,
  allowed: boolean,
  { session, warn }: Context,
): Promise<void> {
  const { api } = session;
  const [users, groups, bindings] = await Promise.all([
    api.of(USERS).snapshot.list(),
    api.of(GROUPS).snapshot.list(),
    api.of(ROLE_BINDINGS).snapshot.list(),
  ]);
  const doomed = ldapPart({ users, groups, bindings });
  const names = [
    ...doomed.users.map(({ email }) => email).sort(),
    ...doomed.groups.map(({ authID }) => authID).sort(),
  ];
  const effect = `${cause} needs a reset, which deletes ${countPrincipals(doomed)}, whether or not Terraform manages them${names.length > 0 ? ":" : "."}${listSome(names)}`;
  if (!allowed) {
    const fix = "Set allow_reset = true (allowReset in TypeScript) to accept that, or keep the host.";
    throw new Refusal("LDAP reset is not allowed", `${effect}\n\n${fix}`, ["connection_host"]);
  }
  session.resetPlanned = true;
  session.plannedLosses.add(ALL_LDAP);
  await requireLocalOwner(session, "snapshot");
  // Terraform plans again during apply, when the counts would only be what is left.
  if (!api.hasWritten) warn("LDAP will be reset", effect);
}
