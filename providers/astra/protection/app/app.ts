import { Refusal } from "../../../plugin/diagnostics";
import { differingNames } from "../../../plugin/equality";
import { bool, computed, defaulted, required, string, type Values } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { UNKNOWN } from "../../../plugin/values";
import type { Body } from "../../api/collection";
import { APPS, type App } from "../../api/wire/apps";
import { DELETE_BACKUPS_LABEL, metadataFor, type LabelEdits } from "../../api/wire/labels";
import { common, idTraits, knownId, wireFlag } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { isReplacedByPlan } from "../../core/guards/cascade";
import { Parking } from "../../core/store/parking";
import { settle, type Goal } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { checkDnsLabel } from "../../inputs/kubernetes";
import { readUnlessFailedOver } from "../failover";
import { appDeclaration, UNKNOWN_CLUSTER } from "./catalog";
import { deleteApp, planAppDeletion, planKeptApp, requireAsAnnounced } from "./deletion";
import { findApp } from "./import-key";
import { selection, selectionToState, selectionToWire } from "./selection";
import { missingNamespaces, newAppFrom, requireCreatable, requireManagedCluster } from "./successor";

const schema = {
  ...common,
  name: required(string, "The name shown in Astra.", { checkSent: checkDnsLabel }),
  cluster_id: required(string, "The managed cluster that it runs on.", {
    ...idTraits,
    forcesReplacement: true,
  }),
  ...selection,
  delete_backups: defaulted(
    bool,
    false,
    "Permits a destroy or replacement to erase its snapshots and backups. Apply this before you remove the app.",
  ),
  state: computed(string, "`ready` when healthy."),
  protection_state: computed(string, "`protected`, `partial`, `none` or `atRisk`."),
  timeouts,
};

const store = new Store({
  type: "astra_app",
  schema,
  kind: APPS,
  key: { field: "name" },
  name: (it) => it.name,
  parkable: true,
  toState: (item): Partial<Values<typeof schema>> => ({
    name: item.name,
    // Astra may not name the cluster while the app is not running.
    ...(item.clusterID && { cluster_id: item.clusterID }),
    ...selectionToState(item),
    state: item.state,
    protection_state: item.protectionState,
  }),
});

/**
 * An update sends the name and nothing else. Other fields in an app's PUT make Astra restore a backup over the live
 * app.
 */
const body = ({ name }: Values<typeof schema>): Body => ({ name });

const flagLabel = (allowed: boolean): LabelEdits => ({ [DELETE_BACKUPS_LABEL]: wireFlag(allowed) });

const parking = new Parking(store, { body });

/** Finds the parked app that a create should take over. Apps stay parked if the replacement of their cluster fails. */
function pickParked(planned: Values<typeof schema>, namesakes: App[]): App | undefined {
  const parked = namesakes.find(({ clusterID }) => clusterID === knownId(planned.cluster_id));
  if (!parked || differingNames(selection, { ...planned, ...selectionToState(parked) }, planned).length === 0)
    return parked;
  throw new Refusal(
    `The app ${planned.name} is parked with another selection`,
    "An earlier apply left it in Astra, with its backups. Apply its old selection first, which takes it over, or give this app another name.",
  );
}

const READY: Goal<App> = {
  state: "ready",
  status: ({ state, stateDetails }) => ({ state, reasons: stateDetails }),
};

export const app = astraResource({
  name: "astra_app",
  description:
    "A Kubernetes application that Astra protects. Destroying it leaves the workload running, but erases its schedules, hooks, snapshots and backups, so that is refused while it has any snapshot or backup, unless `delete_backups` is set.",
  example: `data "astra_cluster" "prod" {
  name = "production"
}

resource "astra_app" "example" {
  name       = "shop"
  cluster_id = data.astra_cluster.prod.id
  namespaces = [{ name = "shop", label_selectors = ["tier=web"] }]
}`,
  importKey: { description: "its id or name", example: "shop" },
  schema,
  recognition: {
    ...store.recognition,
    unique: {
      attribute: "name",
      field: "name",
      key: (name, values) => knownId(values.cluster_id)?.concat(" ", name),
    },
  },
  usesOthers: true,

  catalog: store.catalogEntry(appDeclaration),

  async plan({ prior, planned, changes }, context) {
    const { session, note } = context;
    if (prior) {
      note.clusterIsLeaving =
        planned.cluster_id === UNKNOWN && isReplacedByPlan(session, prior.cluster_id.toLowerCase());
      const stays = !(["cluster_id", "namespaces", "cluster_scoped_resources"] as const).some(changes);
      if (prior.id && stays && planned.delete_backups === true && !session.isApplying)
        await planKeptApp({ id: prior.id, name: prior.name }, context);
      return;
    }
    note.successor = newAppFrom(planned);
    note.mayErase = planned.delete_backups === true;
    // This is only a warning, since the same apply may create the namespace.
    const missing =
      session.connected && !session.isApplying && (await missingNamespaces(session, newAppFrom(planned)));
    if (missing) context.warn(missing.summary, `Astra will refuse the app. ${missing.fix}`);
  },

  async planCascade(deletion, context) {
    const { session } = context;
    if (deletion.reason !== "removal") {
      await requireManagedCluster(session, newAppFrom(deletion.values));
      await requireCreatable(session, newAppFrom(deletion.values), deletion.id);
    }
    await planAppDeletion(deletion, context);
  },

  async create(planned, context) {
    const { session } = context;
    const { name } = planned;
    const flag = flagLabel(planned.delete_backups);
    const pick = (parked: App[]): App | undefined => pickParked(planned, parked);
    const parked = await parking.takeOver(
      planned,
      context,
      { among: { field: "name", value: name }, pick },
      flag,
    );
    if (parked) return store.toState(parked, session);

    // This call only waits, until Astra has discovered a new cluster's namespaces. If one is missing, Astra refuses the
    // create.
    await missingNamespaces(session, newAppFrom(planned));
    const fields = { name, clusterID: knownId(planned.cluster_id), ...selectionToWire(planned) };
    const item = await store.create(planned, { ...fields, metadata: metadataFor(flag) }, context);
    return store.toState(await settle(context, APPS, item, READY), session);
  },

  read: readUnlessFailedOver(store, ({ id }) => id),

  async update(planned, prior, context) {
    const always = planned.delete_backups !== prior.delete_backups;
    const item = await store.update(planned, prior, context, {
      body,
      always,
      hiddenLabels: flagLabel(planned.delete_backups),
    });
    return store.toState(item, context.session);
  },

  async delete(prior, context) {
    const { session, note, deposed, deadline } = context;
    const id = await store.idOf(prior, session);
    const live = id && (await session.api.of(APPS).get(id, prior.name));
    if (!live) return;
    // Under create_before_destroy, Terraform drops the note that says what the plan announced. `delete_backups` alone
    // decides then.
    if (!(deposed && prior.delete_backups)) await requireAsAnnounced(live, context);
    // The cluster is being replaced, and another app on it may still prevent that. So the app is only parked here, and
    // the cluster's deletion deletes it.
    if (note.clusterIsLeaving) return parking.park(prior, context, flagLabel(note.mayErase === true));
    if (note.successor) await requireCreatable(session, note.successor, live.id);
    await deleteApp(live, session, deadline);
  },

  async import(key, context) {
    const imported = store.toImported(await findApp(context.session.api, key), context.session);
    // Without a cluster_id in state, the first plan would replace the app.
    if (imported.cluster_id) return imported;
    throw new Refusal("This app cannot be imported now", `${UNKNOWN_CLUSTER} Import it when it is ready.`);
  },
});
