// After an apply that passes, the live view must be the one that `review` predicted from its plan.
import { isDeepStrictEqual } from "node:util";
import { jsonOf } from "../support/every-type";
import { comparable, liveView } from "../support/views";
import type { Workspace } from "../support/workspace";

/** For the saved plan. Returns nothing if `review` itself says that the view has gaps. */
export async function predictView(workspace: Workspace) {
  workspace.files({ "plan.json": (await workspace.run("show", "-json", "saved.tfplan")).stdout });
  const { after } = await jsonOf(workspace, "review", "--plan", "plan.json");
  return after?.gaps.length === 0 ? comparable(after) : undefined;
}

export async function mispredictions(workspace: Workspace, predicted: ReturnType<typeof comparable>) {
  const live = comparable(await liveView(workspace, "--dir", "."));
  const only = (label: string, these: object[], those: object[]) =>
    these
      .filter((it) => !those.some((other) => isDeepStrictEqual(it, other)))
      .map((it) => `${label}: ${JSON.stringify(it)}`);
  return ["principals", "namespaces", "ldap", "certificates", "clusters", "buckets"].flatMap((part) => [
    ...only("predicted, but not so", predicted[part], live[part]),
    ...only("not predicted", live[part], predicted[part]),
  ]);
}
