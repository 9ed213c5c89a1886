// Finds who may gain a role that the review cannot see, so that no gate passes on data that was not read.
import { textIn } from "../../terraform/plan-json";
import { ofType, type Change } from "../../plan/changes";
import type { Grant } from "../../plan/grants";
import type { BeforeAndAfter } from "../../plan/before-and-after";
import { everyoneInLdap, type Principal } from "../../plan/principals";

/** `account-unread`: role bindings outside the plan are not known. `ldap-groups`: Astra does not say who is in a group. */
export type Doubt = "account-unread" | "ldap-groups";

export interface Doubtful {
  readonly holder: Principal;
  readonly doubt: Doubt;
}

/**
 * Who can use an existing user's or group's roles after this change and could not before, as when a user is enabled or
 * a group gets another DN. A value that is not known yet is taken to differ.
 */
function admittedBy(change: Change, { principals }: BeforeAndAfter): Principal[] {
  const id = textIn(change.before, "id");
  const before = id ? principals.byId(id, "before") : null;
  if (!id || !before) return [];
  const after = principals.byId(id, "after");
  const wasDisabled = change.before?.enabled === false;
  const admitted =
    after && change.after?.enabled !== false && (wasDisabled || after.key !== before.key) ? [after] : [];
  // Once a disabled LDAP user is gone, or has another email, Astra adds them again at their next login.
  const isUnblocked = wasDisabled && before.isLdap !== false && after?.key !== before.key;
  const staysBlocked =
    change.action === "replace" &&
    change.after?.enabled === false &&
    principals.userBehind(change)?.key === before.key;
  return isUnblocked && !staysBlocked ? [...admitted, before] : admitted;
}

const accountsWithBoundGroup = (grants: readonly Grant[]): Set<string> =>
  new Set(grants.flatMap(({ holder }) => (holder.kind === "group" ? holder.account : [])));

export function findDoubts(beforeAndAfter: BeforeAndAfter): Doubtful[] {
  const { changes, accounts, principals, after } = beforeAndAfter;
  const withBoundGroup = accountsWithBoundGroup(after);

  function doubtAbout({ kind, isLdap, account }: Principal): Doubt | undefined {
    if (!accounts.inventoryOf(account)) return "account-unread";
    return kind === "user" && isLdap !== false && withBoundGroup.has(account) ? "ldap-groups" : undefined;
  }

  const switchesLdapOn = ({ before, after: next }: Change): boolean =>
    next !== null && next.enabled !== false && before?.enabled !== true;
  const admitted = [
    ...[...ofType(changes, "astra_user"), ...ofType(changes, "astra_group")].flatMap((it) =>
      admittedBy(it, beforeAndAfter),
    ),
    ...ofType(changes, "astra_ldap_setting")
      .filter(switchesLdapOn)
      .map(({ account }) => everyoneInLdap(account)),
  ];
  return admitted.flatMap((holder) => {
    const doubt = principals.canLogIn(holder, "after") && doubtAbout(holder);
    return doubt ? { holder, doubt } : [];
  });
}

/** The keys of the LDAP users whom a group's role may let in after the plan. Astra adds a deleted one again at their next login. */
export function ldapUsersWhoMayReturn({ principals, after }: BeforeAndAfter): Set<string> {
  const withBoundGroup = accountsWithBoundGroup(after);
  const users = [...principals.before.values()].filter(({ kind, isLdap }) => kind === "user" && isLdap);
  return new Set(
    users
      .filter((it) => withBoundGroup.has(it.account) && principals.canLogIn(it, "after"))
      .map(({ key }) => key),
  );
}
