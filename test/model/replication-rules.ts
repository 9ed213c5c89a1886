// What must hold of the replicated app, whatever happens. Each rule returns its violations in words.
import { intervalOf } from "../../providers/astra/inputs/recurrence";
import type { Astra } from "../support/astra";
import { putsToMirrors } from "../support/replication";
import { TILL } from "./design";
import type { Run } from "./run";

const tills = (astra: Astra) => astra.all("app").filter(({ name }) => name.startsWith(TILL));

export const isReversed = (astra: Astra, { sourceAppID }: any) => sourceAppID !== tills(astra)[0].id;

export const switchedMirror = (astra: Astra) =>
  astra.all("appMirror").find((it) => it.state === "failedOver" || isReversed(astra, it));

export const formerDestinations = (astra: Astra) =>
  tills(astra)
    .slice(1)
    .filter(
      ({ id }) => !astra.all("appMirror").some((it) => [it.sourceAppID, it.destinationAppID].includes(id)),
    );

/** Everything that replication keeps in the account. */
export const replicationPicture = (astra: Astra) =>
  structuredClone({
    switched: switchedMirror(astra),
    apps: tills(astra),
    schedules: astra.all("schedule", { replicate: "true" }),
    volumes: astra.all("volume"),
  });

export type ReplicationPicture = ReturnType<typeof replicationPicture>;

/** `requests` are those of the run. */
export function replicationViolations(astra: Astra, run: Run, requests: readonly any[]) {
  const { design, state, plan, replicationBefore: before } = run;
  const after = replicationPicture(astra);
  const violations = putsToMirrors(requests).map(() => "a PUT was sent to a relationship");
  if (before.switched) {
    const isEnded = before.switched.state === "failedOver" && plan.includes("ends while it is failed over");
    const kept = (it: ReplicationPicture) => JSON.stringify(isEnded ? [it.apps, it.volumes] : it);
    if (kept(before) !== kept(after)) violations.push("a failover or reversal was not left alone");
  } else if (before.volumes.some(({ id }) => !after.volumes.some((it) => it.id === id))) {
    const flagged =
      design.replication?.mayErase || state.some(({ attributes }) => attributes.delete_destination_data);
    if (!flagged) violations.push("volumes were erased without delete_destination_data");
    if (!/destination volumes of .* will be erased/.test(plan))
      violations.push("volumes were erased, and the plan did not say so");
  }
  return violations;
}

/** In words, for comparing with the design. */
export function replicationsIn(astra: Astra) {
  return astra.all("appMirror").map(({ sourceAppID, destinationAppID }) => {
    const rules = astra.all("schedule", { appID: sourceAppID }).map((it) => intervalOf(it.recurrenceRule));
    return `replicates to ${astra.one("app", { id: destinationAppID }).namespaces} every ${rules}`;
  });
}
