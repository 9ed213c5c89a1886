// What a plan does with a replication: it checks a new one, and leaves alone one that is failed over or reversed.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { isInput } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { switchOf } from "../../api/replication";
import type { PlannedDeletion } from "../../core/guards/cascade";
import { runState, type PlanContext } from "../../core/session";
import { requireManagedCluster } from "../app/successor";
import {
  isUnfinished,
  liveRelationship,
  planKeptReplication,
  planReplicationDeletion,
  type ReplicationNote,
} from "./deletion";
import { nameOf, schema } from "./schema";
import { newReplicationFrom, requireReplicable } from "./successor";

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
  // Terraform lets a provider hold back a change only from a value that is set. State from 0.2.0 has no offset.
  if (waiting.includes("offset_minutes") && prior?.offset_minutes === null)
    throw new Refusal(
      `The replication of ${nameOf(prior)} is ${switched}`,
      "Add offset_minutes once that is over.",
    );
  for (const name of waiting) (planned as Fields)[name] = prior?.[name];
  warn(
    `The replication of ${prior?.name ?? "an app"} is ${switched}`,
    `Plans leave it alone until it is established in its original direction.${waiting.length > 0 ? ` Any change of ${waiting.join(" or ")} waits until then.` : ""}`,
  );
}

export async function planReplication(
  proposal: Proposal<typeof schema>,
  context: PlanContext<ReplicationNote>,
): Promise<void> {
  const { prior, planned, isReplaced } = proposal;
  const { session, note } = context;
  if (!prior) {
    const successor = (note.successor = newReplicationFrom(planned, note));
    // During apply, create does these checks.
    if (session.hasWritten) return;
    await requireManagedCluster(session, "destination_cluster_id", successor.clusterId);
    await requireReplicable(session, "cached", successor, note.predecessor?.id);
    return;
  }
  const switched = switchOf({ state: prior.state, isReversed: prior.reversed });
  if (switched) return holdBack(proposal, switched, context);
  if (prior.id && !isReplaced() && planned.delete_destination_data === true && !session.hasWritten)
    await planKeptReplication({ id: prior.id, name: nameOf(prior) }, context);
}

export async function planReplicationCascade(
  deletion: PlannedDeletion,
  context: PlanContext<ReplicationNote>,
): Promise<void> {
  const { session, note, warn } = context;
  const { id, name, reason, values } = deletion;
  // Terraform plans a deposed object again during apply, when the create has taken it over.
  if (resumedIn(session).has(id)) return;
  note.predecessor = { id, name };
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
