// Astra deletes a local user along with their last role binding, and `delete_user` permits that.
import { textIn } from "../terraform/plan-json";
import { ofType, type Change } from "./changes";
import type { BeforeAndAfter } from "./before-and-after";

const takesUser = ({ action, before, resource }: Change): boolean =>
  action === "delete" && before?.delete_user === true && resource.deposed === undefined;

/** Local users who stay in the configuration, or outside it, while all their bindings go. Each is under one such binding. */
export function usersDeletedWithBinding({
  changes,
  principals,
  before,
}: BeforeAndAfter): Map<Change, { id: string; name: string }> {
  const keepBinding = new Set(
    before.filter(({ change }) => !change || !takesUser(change)).map(({ holder }) => holder.key),
  );
  const lost = new Map<Change, { id: string; name: string }>();
  for (const change of ofType(changes, "astra_role_binding").filter(takesUser)) {
    const id = textIn(change.before, "user_id")?.toLowerCase() ?? "";
    const was = principals.byId(id, "before");
    const user = principals.byId(id, "after");
    if (!was || !user || user.isLdap || keepBinding.has(was.key)) continue;
    keepBinding.add(was.key);
    lost.set(change, { id, name: user.name });
  }
  return lost;
}
