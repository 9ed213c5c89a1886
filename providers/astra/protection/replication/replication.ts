import { Refusal } from "../../../plugin/diagnostics";
import { differingNames } from "../../../plugin/equality";
import type { Source } from "../../api/collection";
import { ignoreAstraError, RequestError } from "../../api/errors";
import { relationshipOf, stillExists, switchOf, type Relationship } from "../../api/replication";
import { APPS } from "../../api/wire/apps";
import { MIRRORS, spellState, type Mirror } from "../../api/wire/mirrors";
import { knownId } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { identifyBy } from "../../core/recognition";
import type { ApplyContext, Session } from "../../core/session";
import { canRefresh } from "../../core/store/account";
import { NO_LABELS } from "../../core/store/label-view";
import { awaitGone } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { isUuid } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";
import { findApp } from "../app/destinations";
import { replicationEntry } from "./catalog";
import { isUnfinished, liveRelationship, requireDeletable, type ReplicationNote } from "./deletion";
import { createBody, settingsOf, statusOf } from "./mapping";
import { planReplication, planReplicationCascade, resumedIn } from "./plan";
import { DEFAULT_CLASS, nameOf, schema, type ReplicationValues } from "./schema";
import { formerStandbysIn, newReplicationFrom, requireReplicable } from "./successor";
import { deleteTransferSchedules, readCadence, writeTransferSchedules } from "./transfers";
import { awaitEstablished } from "./waits";

/** Only its create and delete are used. Its update would send a PUT, which no relationship may ever get. */
const store: Pick<Store<typeof schema, Mirror>, "post" | "delete" | "idOf"> = new Store({
  type: "astra_replication",
  schema,
  kind: MIRRORS,
  key: { field: "sourceAppID" },
  name: nameOf,
  labels: NO_LABELS,
  toState: () => ({}),
});

const NO_MORE_TRANSFERS =
  "Its transfer schedule is deleted already, so the copy is no longer updated. Apply again, or put the replication back in your code to restore the schedule.";

async function heldBy(
  prior: ReplicationValues,
  session: Session,
  source: Source,
): Promise<Relationship | undefined> {
  const id = await store.idOf(prior, session);
  return id ? liveRelationship(session.api, source, id, knownId(prior.app_id)) : undefined;
}

/** What may change while the relationship lasts. */
async function currentValues(live: Relationship, { api }: Session): Promise<Partial<ReplicationValues>> {
  const app = await api.of(APPS).cached.get(live.sourceAppID);
  return {
    id: live.id,
    account_id: api.connection.accountId,
    ...(app && { name: app.name }),
    ...(!switchOf(live) && (await readCadence(api, live))),
    ...statusOf(live),
  };
}

async function deleteRelationship(
  prior: ReplicationValues,
  context: ApplyContext<typeof schema, ReplicationNote>,
): Promise<void> {
  const { session, note, deposed, warn } = context;
  const { api } = session;
  const live = await heldBy(prior, session, "fresh");
  // The create finishes only a relationship that nobody has switched since the plan.
  if (!live || (note.resumes && !switchOf(live)) || resumedIn(session).has(live.id)) return;
  const { id } = live;
  const name = nameOf(prior);
  // Under create_before_destroy, Terraform drops the note that says what the plan announced. The flag alone decides then.
  await requireDeletable(live, name, context, deposed && prior.delete_destination_data);
  if (note.successor) await requireReplicable(session, "fresh", note.successor, id);
  // The schedules go first. Once the relationship is gone, a later run would no longer know of them.
  await deleteTransferSchedules(api, [live.sourceAppID, live.destinationAppID || prior.destination_app_id]);
  if (live.state !== "deleting")
    await store.delete(prior, context).catch((error: unknown) => {
      throw error instanceof RequestError ? error.advise(NO_MORE_TRANSFERS) : error;
    });
  await awaitGone(context, `Astra to delete the replication of ${name}`, async () => {
    const mirror = await api.of(MIRRORS).get(id, name);
    return mirror && stillExists(mirror) ? spellState(mirror) : undefined;
  });
  if (switchOf(live) || !live.destinationAppID) return;
  formerStandbysIn(session).add(live.destinationAppID);
  if (await api.of(APPS).get(live.destinationAppID).catch(ignoreAstraError))
    warn(
      `Astra kept the destination app of ${name}`,
      `That app, with the id ${live.destinationAppID}, has no volumes any more. Delete it in Astra, or it blocks a later replication to its namespaces.`,
    );
}

export const replication = astraResource({
  name: "astra_replication",
  description:
    "Keeps a standby copy of an app on another cluster. It owns the replication relationship and its transfer schedule. Failover, resync and reversal are done in Astra, and a plan never undoes them. Destroying it erases the destination's volumes, so that is refused unless `delete_destination_data` is set.",
  example: `data "astra_app" "shop" {
  name = "shop"
}

data "astra_cluster" "recovery" {
  name = "recovery"
}

resource "astra_replication" "example" {
  app_id                 = data.astra_app.shop.id
  destination_cluster_id = data.astra_cluster.recovery.id
  every_minutes          = 15
  namespace_mapping      = { shop = "shop-standby" }
}`,
  importKey: { description: "its id, or its app's name or id", example: "shop" },
  schema,
  recognition: {
    noun: MIRRORS.noun,
    nameOf,
    identify: identifyBy(["app_id"]),
    unique: { attribute: "app_id" },
    parentOf: (it) => it.app_id,
    async list(session, planned) {
      const live = await relationshipOf(session.api, "cached", knownId(planned.app_id) ?? "");
      return live ? [{ ...settingsOf(live), ...(await currentValues(live, session)) }] : [];
    },
  },
  catalog: replicationEntry,

  plan: planReplication,
  planCascade: planReplicationCascade,

  async create(planned, context) {
    const { session, deadline, checkpoint } = context;
    const { api } = session;
    const app = await api.of(APPS).require(planned.app_id.toLowerCase(), planned.app_id);
    const named = { ...planned, name: app.name };
    const existing = await relationshipOf(api, "fresh", app.id);
    let id;
    if (existing && (await isUnfinished(api, "fresh", existing, planned))) {
      id = existing.id;
      resumedIn(session).add(id);
    } else {
      await requireReplicable(session, "fresh", newReplicationFrom(planned));
      ({ id } = await store.post(named, context, createBody(planned, app)));
    }
    checkpoint({
      id,
      account_id: api.connection.accountId,
      name: app.name,
      storage_class: planned.storage_class ?? DEFAULT_CLASS,
    });
    const live = await awaitEstablished(api, deadline, id, app);
    await writeTransferSchedules(api, planned);
    return {
      storage_class: planned.storage_class ?? settingsOf(live).storage_class,
      ...(await currentValues(live, session)),
    };
  },

  // The attributes that force a replacement keep their stored values. So no reply, however it differs, can cause one.
  async read(prior, context) {
    if (!canRefresh(prior, context)) return {};
    const live = await heldBy(prior, context.session, "cached");
    const values = live && (await currentValues(live, context.session));
    // State from 0.2.0 has no offset, and filling one in would look like drift.
    return values ? { ...values, ...(prior.offset_minutes === null && { offset_minutes: null }) } : null;
  },

  async update(planned, prior, { session }) {
    if (differingNames(schema, prior, planned).every((name) => name === "timeouts")) return {};
    const live = await heldBy(prior, session, "fresh");
    const obstacle = live ? switchOf(live) : "gone";
    if (!live || obstacle)
      throw new Refusal(
        `The replication of ${nameOf(prior)} is ${obstacle ?? ""}`,
        "The plan did not know that, so nothing was changed. Run plan again.",
      );
    await writeTransferSchedules(session.api, planned);
    return currentValues(live, session);
  },

  delete: deleteRelationship,

  async import(key, { session }) {
    const { api } = session;
    const byId = isUuid(key) ? await liveRelationship(api, "cached", key.toLowerCase()) : undefined;
    const live = byId ?? (await relationshipOf(api, "cached", (await findApp(api, key)).id));
    if (!live)
      throw new Refusal(
        "No such replication relationship",
        `The app ${quote(key)} has none. Remove the import, and the apply creates one.`,
      );
    if (!live.sourceAppID || !live.destinationClusterID)
      throw new Refusal(
        "This replication cannot be imported now",
        "Astra does not name its apps and clusters, as may happen after a failover. Import it when it is established.",
      );
    return {
      ...settingsOf(live),
      ...(await readCadence(api, live)),
      ...(await currentValues(live, session)),
    };
  },
});
