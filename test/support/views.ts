// Holds the view that `review` predicts against the one that `access` and `coverage` print.
import { jsonOf } from "./every-type";
import type { Workspace } from "./workspace";

const inOrder = (items: any[]) =>
  items.toSorted((left, right) => JSON.stringify(left).localeCompare(JSON.stringify(right)));

/** Without what only the apply decides: a new object's id, the clock, and the order in which objects are created. */
export function comparable({ principals, namespaces }: any) {
  return {
    principals: inOrder(
      principals.map((it: any) => ({
        ...it,
        id: undefined,
        lastActivity: undefined,
        grants: inOrder(it.grants),
        tokens: it.tokens?.map(({ name }: any) => name).sort(),
      })),
    ),
    namespaces,
  };
}

export async function liveView(workspace: Workspace, ...args: string[]) {
  const { principals } = await jsonOf(workspace, "access", ...args);
  const { namespaces } = await jsonOf(workspace, "coverage", ...args);
  return { principals, namespaces };
}
