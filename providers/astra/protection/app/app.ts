import { Refusal } from "../../../plugin/diagnostics";
import { bool, computed, defaulted, required, string, type Values } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { APPS } from "../../api/wire/apps";
import { DELETE_BACKUPS_LABEL, metadataFor, type LabelEdits } from "../../api/wire/labels";
import { common, idTraits, knownId, wireFlag } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { planUse } from "../../core/guards/in-use";
import { getsNewParent } from "../../core/guards/replacement";
import { identifyBy } from "../../core/recognition";
import type { PlanContext } from "../../core/session";
import { inState } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { checkDnsLabel } from "../../inputs/kubernetes";
import { guardDuringFailover } from "../failover";
import { appDeclaration, UNKNOWN_CLUSTER } from "./catalog";
import { requireNoStrangers } from "./cluster-release";
import { deleteApp, planAppDeletion, planKeptApp, requireAppReplaceable, type AppNote } from "./deletion";
import { findApp } from "./destinations";
import { deleteUnprotectedApp } from "./gap";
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
  identify: identifyBy(["cluster_id", "name"]),
  unique: { attribute: "name", field: "name" },
  toState: (item): Partial<Values<typeof schema>> => ({
    name: item.name,
    // Astra may not name the cluster while the app is not running.
    ...(item.clusterID && { cluster_id: item.clusterID }),
    ...selectionToState(item),
    state: item.state,
    protection_state: item.protectionState,
  }),
  // An update sends the name and nothing else. Other fields in an app's PUT make Astra restore a backup over the live app.
  body: ({ name }) => ({ name }),
});

const flagLabel = (allowed: boolean): LabelEdits => ({ [DELETE_BACKUPS_LABEL]: wireFlag(allowed) });

const failover = guardDuringFailover(store, ({ id }) => id);

export const app = astraResource({
  ...store.plainResource,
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
  importKey: { description: "its id, its name or `CLUSTER/APP`", example: "shop" },

  catalog: store.catalogEntry(appDeclaration),

  async plan(proposal, context: PlanContext<AppNote>) {
    const { prior, planned, isReplaced } = proposal;
    const { session, note } = context;
    if (prior) {
      await failover.planEdit(proposal, context);
      const stays = !isReplaced() && !getsNewParent(proposal, "cluster_id", session);
      if (!prior.id || !stays || session.hasWritten) return;
      // Its backups stay too, and need their bucket.
      planUse(session, prior.id, { keeper: `the app ${prior.name}` });
      if (planned.delete_backups === true) await planKeptApp({ id: prior.id, name: prior.name }, context);
      return;
    }
    note.successor = newAppFrom(planned);
    // This is only a warning, since the same apply may create the namespace.
    const missing =
      session.connected && !session.hasWritten && (await missingNamespaces(session, newAppFrom(planned)));
    if (missing) context.warn(missing.summary, `Astra will refuse the app. ${missing.fix}`);
  },

  async planCascade(deletion, context: PlanContext<AppNote>) {
    const { session, note } = context;
    if (deletion.reason !== "removal") {
      note.successor = newAppFrom(deletion.values);
      await requireNoStrangers(deletion, context);
      await requireManagedCluster(session, "cluster_id", note.successor.clusterId);
      await requireCreatable(session, note.successor, deletion.id);
    }
    await planAppDeletion(deletion, context);
  },

  requireReplaceable: requireAppReplaceable,

  async create(planned, context) {
    // This call only waits, until Astra has discovered a new cluster's namespaces. If one is missing, Astra refuses the
    // create.
    await missingNamespaces(context.session, newAppFrom(planned));
    const fields = { clusterID: knownId(planned.cluster_id), ...selectionToWire(planned) };
    const item = await store.post(planned, context, {
      ...fields,
      metadata: metadataFor(flagLabel(planned.delete_backups)),
    });
    return store.settled(item, context, inState("ready"));
  },
  read: failover.read,

  update(planned, prior, context) {
    const always = planned.delete_backups !== prior.delete_backups;
    return store.update(planned, prior, context, { always, hiddenLabels: flagLabel(planned.delete_backups) });
  },
  delete: store.deleteWith((it, context, prior) =>
    deleteUnprotectedApp(it, context.session, () => deleteApp(it, prior.delete_backups, context)),
  ),
  async import(key, context) {
    const imported = store.toState(await findApp(context.session.api, key), context.session);
    // Without a cluster_id in state, the first plan would replace the app.
    if (imported.cluster_id) return imported;
    throw new Refusal("This app cannot be imported now", `${UNKNOWN_CLUSTER} Import it when it is ready.`);
  },
});
