// Finds who may gain a role that the review cannot see, so that no gate passes on data that was not read.
import { ofType, type Change } from "../predict/changes";
import { canLogIn, liveInventory, type Prediction } from "../predict/prediction";
import { everyoneInLdap, type Grant, type Principal } from "../predict/access";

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
function admittedBy(change: Change, prediction: Prediction): Principal[] {
  const before = prediction.before.behind(change);
  if (!before) return [];
  const after = prediction.after.withId(change.account, before.id);
  const admitted = after?.isEnabled && (!before.isEnabled || after.key !== before.key) ? [after] : [];
  // Once a disabled LDAP user is gone, or has another email, Astra adds them again at their next login.
  const isUnblocked = !before.isEnabled && before.isLdap !== false && after?.key !== before.key;
  const staysBlocked = prediction.after.withKey(before.key)?.isEnabled === false;
  return isUnblocked && !staysBlocked ? [...admitted, { ...before, isEnabled: true }] : admitted;
}

const accountsWithBoundGroup = (grants: readonly Grant[]): Set<string> =>
  new Set(grants.flatMap(({ holder }) => (holder.kind === "group" ? holder.account : [])));

export function findDoubts(prediction: Prediction): Doubtful[] {
  const { changes, after } = prediction;
  const withBoundGroup = accountsWithBoundGroup(after.grants);

  function doubtAbout({ kind, isLdap, account }: Principal): Doubt | undefined {
    if (!liveInventory(prediction, account)) return "account-unread";
    return kind === "user" && isLdap !== false && withBoundGroup.has(account) ? "ldap-groups" : undefined;
  }

  const switchesLdapOn = ({ before, after: next }: Change): boolean =>
    next !== null && next.enabled !== false && before?.enabled !== true;
  const admitted = [
    ...[...ofType(changes, "astra_user"), ...ofType(changes, "astra_group")].flatMap((it) =>
      admittedBy(it, prediction),
    ),
    ...ofType(changes, "astra_ldap_setting")
      .filter(switchesLdapOn)
      .map(({ account }) => everyoneInLdap(account)),
  ];
  return admitted.flatMap((holder) => {
    const doubt = canLogIn(holder, "after", prediction) && doubtAbout(holder);
    return doubt ? { holder, doubt } : [];
  });
}

/** The keys of the LDAP users whom a group's role may let in after the plan. Astra adds a deleted one again at their next login. */
export function ldapUsersWhoMayReturn(prediction: Prediction): Set<string> {
  const { before, after } = prediction;
  const withBoundGroup = accountsWithBoundGroup(after.grants);
  const mayLogIn = (user: Principal): boolean =>
    canLogIn(after.withKey(user.key) ?? { ...user, isEnabled: true }, "after", prediction);
  const users = before.principals.filter(({ kind, isLdap }) => kind === "user" && isLdap);
  return new Set(users.filter((it) => withBoundGroup.has(it.account) && mayLogIn(it)).map(({ key }) => key));
}
