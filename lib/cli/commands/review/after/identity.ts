// Lays a plan's users, groups, role bindings and tokens over an account.
import { groupBy } from "../../../../../providers/astra/api/group-by";
import { CREDENTIALS } from "../../../../../providers/astra/api/wire/credentials";
import {
  GROUPS,
  ROLE_BINDINGS,
  TOKENS,
  USERS,
  type RoleBinding,
} from "../../../../../providers/astra/api/wire/identity";
import { isDeletedWithLastBinding } from "../../../../../providers/astra/identity/role-binding/parking";
import { textIn } from "../../../terraform/plan-json";
import { ofType, writes, type Change } from "../../../plan/changes";
import { NOT_YET_KNOWN, type Grant } from "../../../plan/grants";
import { usersDeletedWithBinding } from "../../../plan/lost-users";
import type { BeforeAndAfter } from "../../../plan/before-and-after";
import { principalKey } from "../../../plan/principals";
import type { AccountObjects } from "../../../view/objects";
import { leavesAlone, newItem, type Concern, type Draft } from "./draft";

const ANYONE: Concern = { part: "principals", fields: null };
const inFields = (...fields: string[]): Concern => ({ part: "principals", fields });

/** The ids of the draft's users and groups, by their principal key. */
function idsByKey({ inventory }: Draft): Map<string, string> {
  const { accountId } = inventory;
  return new Map([
    ...inventory.all(USERS).map(({ id, email }) => [principalKey("user", accountId, email), id] as const),
    ...inventory.all(GROUPS).map(({ id, authID }) => [principalKey("group", accountId, authID), id] as const),
  ]);
}

function layPrincipals(draft: Draft, beforeAndAfter: BeforeAndAfter): void {
  const { principals } = beforeAndAfter;
  const withBinding = new Set([...usersDeletedWithBinding(beforeAndAfter).values()].map(({ id }) => id));
  const stays = ({ id }: { id: string }): boolean =>
    principals.byId(id, "after") !== null && !withBinding.has(id);
  draft.keep(USERS, stays);
  draft.keep(GROUPS, stays);

  // A create takes over the user whom Astra added at login.
  const staying = idsByKey(draft);
  for (const change of ofType(draft.changes, "astra_user").filter(({ action }) => action === "create")) {
    const id = staying.get(principals.userBehind(change)?.key ?? "");
    if (id) draft.setId(change, id);
  }
  draft.write("astra_user", USERS, (change) => {
    if (change.undecided) draft.noteUnknown(change, "auth_provider or auth_id", ANYONE);
    return {
      email: draft.text(change, "email", ANYONE),
      authProvider: draft.text(change, "auth_provider", ANYONE),
      isEnabled: draft.known(change, "enabled", inFields("enabled", "findings")) !== false,
      state: textIn(change.after, "state") ?? "active",
    };
  });
  draft.write("astra_group", GROUPS, (change, { authID }) => ({
    authID:
      change.before?.auth_id === change.after?.auth_id && authID
        ? authID
        : draft.text(change, "auth_id", ANYONE).toLowerCase(),
  }));
}

function layPasswords(draft: Draft): void {
  const withPassword = ofType(draft.changes, "astra_user").filter(
    (it) =>
      writes(it) && (it.after?.password ?? draft.known(it, "password", inFields("hasPassword", "findings"))),
  );
  draft.append(
    CREDENTIALS,
    withPassword.map((it) => ({ ...newItem(CREDENTIALS), name: draft.idOf(it), keyType: "passwordhash" })),
  );
}

/** A namespace's name in a scope has brackets only while the plan does not show it. */
const isUnnamed = (constraint: string): boolean =>
  constraint === NOT_YET_KNOWN || /^namespace (.*\/)?\(/.test(constraint);

function layBindings(draft: Draft, { after }: BeforeAndAfter): void {
  const ids = idsByKey(draft);
  const { inventory } = draft;

  function bindingFor({ id = "", holder, role, constraints, change }: Grant): RoleBinding[] {
    const holderId = ids.get(holder.key);
    const live = inventory.get(ROLE_BINDINGS, id);
    const keepsRole = !change || !writes(change) || leavesAlone(change, "role");
    const keepsScope = !change || !writes(change) || leavesAlone(change, "role_constraints");
    if (!change || (keepsRole && keepsScope)) return holderId && live ? [live] : [];
    if (!holderId) draft.noteUnknown(change, `${holder.kind}_id`, ANYONE);
    if (role === NOT_YET_KNOWN) draft.noteUnknown(change, "role", inFields("role", "grants", "findings"));
    if (constraints.some(isUnnamed)) draft.noteUnknown(change, "role_constraints", inFields("grants"));
    const binding = {
      ...newItem(ROLE_BINDINGS, draft.idOf(change)),
      role: keepsRole && live ? live.role : role,
      roleConstraints: keepsScope && live ? live.roleConstraints : [...constraints],
    };
    return holderId ? [{ ...binding, [`${holder.kind}ID`]: holderId }] : [];
  }

  const bindings = after.filter(({ holder }) => holder.account === inventory.accountId).flatMap(bindingFor);
  inventory.add(ROLE_BINDINGS, [...new Map(bindings.map((it) => [it.id, it])).values()]);
}

/** A local user who is left with no role binding keeps a parked one. */
function parkedAfter({ inventory }: Draft, live: AccountObjects): Set<string> {
  const hadBinding = (id: string): boolean =>
    live.parkedUsers.has(id) || live.inventory.where(ROLE_BINDINGS, "userID", id).length > 0;
  const unbound = inventory
    .all(USERS)
    .filter(({ id }) => inventory.where(ROLE_BINDINGS, "userID", id).length === 0);
  return new Set(
    unbound.filter((user) => isDeletedWithLastBinding(user) && hadBinding(user.id)).map(({ id }) => id),
  );
}

function tokensAfter(
  draft: Draft,
  live: AccountObjects,
  { principals }: BeforeAndAfter,
): AccountObjects["tokens"] {
  const ids = idsByKey(draft);
  const concern = inFields("tokens", "findings");
  function userOf(change: Change): string {
    const id = ids.get(principals.userBehind(change)?.key ?? "");
    if (!id) draft.noteUnknown(change, "user_id", concern);
    return id ?? "";
  }
  draft.inventory.add(TOKENS, [...live.tokens.values()].flat());
  draft.remove("astra_token", TOKENS);
  draft.write("astra_token", TOKENS, (change) => ({
    name: draft.text(change, "name", concern),
    userID: userOf(change),
  }));
  const byUser = groupBy(draft.inventory.all(TOKENS), ({ userID }) => userID);
  const known = draft.inventory
    .all(USERS)
    .filter(({ id }) => live.tokens.has(id) || !live.inventory.get(USERS, id));
  return new Map(known.map(({ id }) => [id, byUser.get(id) ?? []]));
}

export function layIdentity(
  draft: Draft,
  live: AccountObjects,
  beforeAndAfter: BeforeAndAfter,
): Pick<AccountObjects, "tokens" | "parkedUsers"> {
  layPrincipals(draft, beforeAndAfter);
  layPasswords(draft);
  layBindings(draft, beforeAndAfter);
  return { tokens: tokensAfter(draft, live, beforeAndAfter), parkedUsers: parkedAfter(draft, live) };
}
