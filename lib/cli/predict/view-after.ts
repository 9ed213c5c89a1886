// The view of the accounts as they will be once a plan is applied.
import { groupBy } from "../../../providers/astra/api/group-by";
import { GROUPS, ROLE_BINDINGS, TOKENS, USERS } from "../../../providers/astra/api/wire/identity";
import { isDeletedWithLastBinding } from "../../../providers/astra/identity/role-binding/parking";
import { managerName, type Managers } from "../account/project-accounts";
import { textIn } from "../terraform/plan-json";
import type { AccountObjects } from "../view/objects";
import { gapsIn } from "../view/gaps";
import { PARTS } from "../view/sources";
import { viewOf, type View } from "../view/view";
import { describePending } from "./access";
import { writes } from "./changes";
import type { Draft } from "./draft";
import { liveInventory, type Prediction } from "./prediction";

function objectsAfter(before: AccountObjects, draft: Draft): AccountObjects {
  const inventory = draft.inventory.copy();
  // The draft's gaps speak for the stand-ins.
  inventory.add(
    USERS,
    inventory.all(USERS).filter(({ id }) => !draft.standIns.has(id)),
  );
  inventory.add(
    GROUPS,
    inventory.all(GROUPS).filter(({ id }) => !draft.standIns.has(id)),
  );
  inventory.add(
    ROLE_BINDINGS,
    inventory.all(ROLE_BINDINGS).map((it) => ({
      ...it,
      roleConstraints: [
        ...it.roleConstraints,
        ...(draft.pendingLimits.get(it.id) ?? []).map(describePending),
      ],
    })),
  );
  const users = inventory.all(USERS);
  const hasBinding = (objects: Pick<AccountObjects, "inventory">, id: string): boolean =>
    objects.inventory.where(ROLE_BINDINGS, "userID", id).length > 0;
  // A local user who is left with no role binding keeps a parked one.
  const parked = users
    .filter((user) => isDeletedWithLastBinding(user) && !hasBinding({ inventory }, user.id))
    .filter(({ id }) => before.parkedUsers.has(id) || hasBinding(before, id));
  const tokens = groupBy(inventory.all(TOKENS), ({ userID }) => userID);
  const withKnownTokens = users.filter(({ id }) => before.tokens.has(id) || !before.inventory.get(USERS, id));
  return {
    ...before,
    inventory,
    tokens: new Map(withKnownTokens.map(({ id }) => [id, tokens.get(id) ?? []])),
    parkedUsers: new Set(parked.map(({ id }) => id)),
  };
}

function managersAfter(before: Managers, drafts: readonly Draft[]): Managers {
  const managers = new Map(before);
  for (const change of drafts.flatMap(({ changes }) => changes))
    managers.delete(`${change.astraType} ${textIn(change.before, "id") ?? ""}`);
  for (const draft of drafts)
    for (const change of draft.changes.filter(({ after, action }) => after && action !== "forget"))
      managers.set(`${change.astraType} ${draft.idOf(change)}`, managerName(change.stack.workdir));
  return Object.assign(managers, { isWhole: before.isWhole });
}

export function viewAfter(prediction: Prediction, managers: Managers): View {
  const read = [...prediction.accounts.values()].flatMap(({ objects, draft }) =>
    objects ? { objects, draft } : [],
  );
  const drafts = read.map(({ draft }) => draft);
  const view = viewOf(
    read.map(({ objects, draft }) => objectsAfter(objects, draft)),
    managersAfter(managers, drafts),
  );
  const exists = (id: string | null): boolean =>
    drafts.some(({ live }) => live.get(USERS, id ?? "") ?? live.get(GROUPS, id ?? ""));
  const astray = prediction.changes.find(
    (it) => it.astraType && writes(it) && !liveInventory(prediction, it.account),
  );
  return {
    ...view,
    principals: view.principals.map((it) => (exists(it.id) ? it : { ...it, id: null })),
    gaps: [
      ...(astray
        ? gapsIn(PARTS, `The plan does not show which account ${astray.resource.address} is in.`)
        : []),
      ...drafts.flatMap(({ gaps }) => gaps),
      ...view.gaps,
    ],
  };
}
