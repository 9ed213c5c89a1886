// Holds the view that `review` predicts against the one that `check` gives a rule.
import { join } from "node:path";
import { jsonOf } from "./every-type";
import { scratchFolder, writeFiles } from "./process";
import type { Workspace } from "./workspace";

const inOrder = (items: any[]) =>
  items.toSorted((left, right) => JSON.stringify(left).localeCompare(JSON.stringify(right)));

/** Without what only the apply decides: a new object's id, the clock, and the order in which objects are created. */
export function comparable({ principals, ...others }: any) {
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
    ...others,
    gaps: undefined,
    outsideGaps: undefined,
  };
}

/** The policy's one rule gives the whole view as the name of its offender. */
export async function liveView(workspace: Workspace, ...args: string[]) {
  const folder = scratchFolder();
  writeFiles(folder, { "all.cjs": "module.exports = { all: (view) => [JSON.stringify(view)] };" });
  const { policy } = await jsonOf(workspace, "check", "--policy", join(folder, "all.cjs"), ...args);
  return JSON.parse(policy.rules[0].offenders[0]);
}
