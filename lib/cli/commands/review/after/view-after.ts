// The view of the accounts as they will be once a plan is applied.
import { GROUPS, USERS } from "../../../../../providers/astra/api/wire/identity";
import { managerName } from "../../../account/project-accounts";
import { textIn } from "../../../terraform/plan-json";
import { writes } from "../../../plan/changes";
import type { BeforeAndAfter } from "../../../plan/before-and-after";
import type { AccountObjects, Managers } from "../../../view/objects";
import { gapsIn, PARTS, viewOf, type View } from "../../../view/view";
import { Draft } from "./draft";
import { layIdentity } from "./identity";
import { layProtection } from "./protection";
import { layThroughCatalog } from "./through-catalog";

function managersAfter(before: Managers, drafts: readonly Draft[]): Managers {
  const managers = new Map(before);
  for (const change of drafts.flatMap(({ changes }) => changes))
    managers.delete(`${change.astraType} ${textIn(change.before, "id") ?? ""}`);
  for (const draft of drafts)
    for (const change of draft.changes.filter(({ after, action }) => after && action !== "forget"))
      managers.set(`${change.astraType} ${draft.idOf(change)}`, managerName(change.stack.workdir));
  return managers;
}

export function viewAfter(
  live: readonly AccountObjects[],
  managers: Managers,
  beforeAndAfter: BeforeAndAfter,
): View {
  const changes = beforeAndAfter.changes.filter(({ astraType }) => astraType);
  const drafts: Draft[] = [];
  const planned = live.map((objects): AccountObjects => {
    const draft = new Draft(
      objects.inventory,
      changes.filter(({ account }) => account === objects.inventory.accountId),
    );
    drafts.push(draft);
    for (const type of ["astra_ldap_setting", "astra_certificate", "astra_license"])
      layThroughCatalog(draft, type);
    layProtection(draft);
    return { ...objects, ...layIdentity(draft, objects, beforeAndAfter), inventory: draft.inventory };
  });
  const view = viewOf(planned, managersAfter(managers, drafts));
  const exists = (id: string | null): boolean =>
    live.some(({ inventory }) => inventory.get(USERS, id ?? "") ?? inventory.get(GROUPS, id ?? ""));
  const astray = changes.find((it) => writes(it) && !beforeAndAfter.accounts.inventoryOf(it.account));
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
