// What a plan does with a replication: it checks a new one, and leaves alone one that is failed over or reversed.
import type { Proposal } from "../../../plugin/definitions";
import { isInput } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { switchOf } from "../../api/replication";
import { knownId } from "../../core/attributes";
import type { PlannedDeletion } from "../../core/guards/cascade";
import { announceErasure, inCaseOfDeletion } from "../../core/guards/erasure";
import { runState, type PlanContext } from "../../core/session";
import { VOLUME_ERASURE, liveRelationship, isUnfinished, planReplicationDeletion } from "./deletion";
import { nameOf, schema } from "./schema";
import { newReplicationFrom, requireManagedDestination, requireReplicable } from "./successor";

/** The unfinished relationships that this apply has taken over, by id. */
export const resumedIn = runState(() => new Set<string>());

/** Plans no change for a relationship that is failed over or reversed, whatever the configuration says. */
function holdBack(
  { prior, planned, changes }: Proposal<typeof schema>,
  switched: string,
  { warn }: PlanContext,
): void {
  // Terraform does not let a provider hold back `timeouts`, which Astra never sees.
  const inputs = (Object.keys(schema) as (keyof typeof schema)[]).filter(
    (it) => isInput(schema[it]) && it !== "timeouts",
  );
  const waiting = inputs.filter(changes);
  for (const name of waiting) (planned as Fields)[name] = prior?.[name];
  warn(
    `The replication of ${prior?.name ?? "an app"} is ${switched}`,
    `Plans leave it alone until it is established in its original direction.${waiting.length > 0 ? ` Any change of ${waiting.join(" or ")} waits until then.` : ""}`,
  );
}

export async function planReplication(
  proposal: Proposal<typeof schema>,
  context: PlanContext,
): Promise<void> {
  const { prior, planned, changes } = proposal;
  const { session, note } = context;
  if (!prior) {
    const successor = (note.successor = newReplicationFrom(planned));
    // During apply, create does these checks.
    if (session.isApplying) return;
    await requireManagedDestination(session, successor);
    await requireReplicable(session, "cached", successor, knownId(note.predecessorId));
    return;
  }
  note.predecessorId = prior.id;
  const switched = switchOf({ state: prior.state, isReversed: prior.reversed });
  if (switched) return holdBack(proposal, switched, context);
  const stays = !(["app_id", "destination_cluster_id", "namespace_mapping", "storage_class"] as const).some(
    changes,
  );
  if (prior.id && stays && planned.delete_destination_data === true && !session.isApplying)
    await announceErasure(VOLUME_ERASURE, { id: prior.id, name: nameOf(prior) }, inCaseOfDeletion(context));
}

export async function planReplicationCascade(deletion: PlannedDeletion, context: PlanContext): Promise<void> {
  const { session, note, warn } = context;
  const { id, name, reason, values } = deletion;
  // Terraform plans a deposed object again during apply, when the create has taken it over.
  if (resumedIn(session).has(id)) return;
  note.predecessorId = id;
  const live = session.connected ? await liveRelationship(session.api, "cached", id) : undefined;
  if (reason === "taint" && live && (await isUnfinished(session.api, "cached", live, values))) {
    note.resumes = true;
    return warn(
      `The replication of ${name} is finished, not replaced`,
      "An earlier apply failed while creating it. This one keeps the relationship and what it has copied.",
    );
  }
  await planReplicationDeletion(deletion, live, context);
}
