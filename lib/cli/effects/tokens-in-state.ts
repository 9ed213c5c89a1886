// A review runs a pull request's code with access to the state. So a token in state is open to whoever can open a pull request.
import { groupBy } from "../../../providers/astra/api/group-by";
import { highestRole } from "../../../providers/astra/inputs/roles";
import type { Change } from "../predict/changes";
import { liveInventory, userBehind, type Prediction } from "../predict/prediction";
import { isMarked } from "../terraform/plan-json";

function leavesValueInState({ astraType, after, resource }: Change): boolean {
  if (astraType !== "astra_token" || !after) return false;
  const { token, value_file: file } = resource.change.after_unknown;
  return Boolean(after.token) || (isMarked(token) && !after.value_file && !isMarked(file));
}

/** Names each token whose value will be in state, unless its user is sure to be no more than a viewer. */
export function tokensInStateNote(prediction: Prediction): string[] {
  const tokens = prediction.changes.filter(leavesValueInState);
  if (tokens.length === 0) return [];
  const grants = groupBy(prediction.after.grants, ({ holder }) => holder.key);
  const exposed = tokens.flatMap((change) => {
    const user = userBehind(change, prediction);
    const role = highestRole(grants.get(user?.key ?? "") ?? []);
    const isViewerAtMost = role === null || role === "viewer";
    // An LDAP user may have more through a group, and a role outside the plan shows only if the account was read.
    const isRoleKnown =
      user?.isLdap === false && !user.unknown && (role ?? liveInventory(prediction, change.account));
    if (isViewerAtMost && isRoleKnown) return [];
    return `${change.resource.address} (${isViewerAtMost ? "its role is not known" : role})`;
  });
  if (exposed.length === 0) return [];
  return [
    `The state holds the value of ${exposed.join(", ")}. Whoever can read the state can use such a token, and that includes the code of every pull request. Give each a valueFile (value_file in HCL), and have the deploy collect that file. That replaces the token, and the old value stops working.`,
  ];
}
