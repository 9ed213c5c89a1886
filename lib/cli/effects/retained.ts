// Who keeps access that the code no longer shows.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROLE_BINDINGS } from "../../../providers/astra/api/wire/identity";
import { isMadeByTerraform } from "../../../providers/astra/api/wire/labels";
import { roleRank } from "../../../providers/astra/inputs/roles";
import { isManagedAstra } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import { labelOf } from "../terraform/project";
import { parseState } from "../terraform/state";
import type { Change } from "../predict/changes";
import { scopeOf, type Grant } from "../predict/access";
import { liveInventory, type Prediction } from "../predict/prediction";
import type { ReadableGrant } from "../account/wording";

export interface Retained extends ReadableGrant {
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
  /** `forgotten`: this plan drops it from state. `no-stack`: the stack that held it is gone from the app. */
  readonly reason: "forgotten" | "no-stack";
}

/** The ids in the local state files of stacks that the app no longer has. */
export function idsOfDroppedStacks(projectFolder: string, stacks: readonly PlannedStack[]): Set<unknown> {
  const files = readdirSync(projectFolder).filter(
    (file) =>
      /^terraform\..+\.tfstate$/.test(file) &&
      !stacks.some(({ workdir }) => file === `terraform.${labelOf(workdir)}.tfstate`),
  );
  const state = files.flatMap((file) => {
    try {
      return parseState(readFileSync(join(projectFolder, file), "utf8"), file);
    } catch {
      // A stray file must not stop a review, and our labels tell most of what it would.
      return [];
    }
  });
  return new Set(state.filter(isManagedAstra).map(({ values }) => values.id));
}

/** `dropped` is given only if every stack of a project was planned. */
export function findRetained(prediction: Prediction, dropped?: ReadonlySet<unknown>): Retained[] {
  const { changes, after, names } = prediction;
  const idsOf = (some: readonly Change[]): Set<unknown> => new Set(some.map(({ before }) => before?.id));
  const managed = idsOf(changes.filter(({ action }) => action !== "forget"));
  const forgotten = changes.filter(({ action, before }) => action === "forget" && !managed.has(before?.id));
  // A forgotten token acts with all of its user's roles.
  const holders = new Set(
    forgotten
      .filter(({ astraType }) => astraType !== "astra_role_binding")
      .map((it) => after.behind(it)?.key),
  );
  const forgottenIds = idsOf(forgotten);

  function reasonFor({ id, holder, change }: Grant): Retained["reason"] | undefined {
    if (forgottenIds.has(id) || holders.has(holder.key)) return "forgotten";
    const live = dropped && !change && liveInventory(prediction, holder.account)?.get(ROLE_BINDINGS, id);
    // With a remote backend, our label is all that a dropped stack leaves behind.
    return live && (dropped.has(id) || isMadeByTerraform(live)) ? "no-stack" : undefined;
  }

  return after.grants
    .flatMap((grant): Retained[] => {
      const reason = reasonFor(grant);
      const { holder, role } = grant;
      if (!reason) return [];
      return [
        {
          kind: holder.kind,
          name: holder.name,
          account: prediction.labelOf(holder.account),
          role,
          scope: scopeOf(grant, names),
          reason,
        },
      ];
    })
    .sort((left, right) => roleRank(right.role) - roleRank(left.role));
}
