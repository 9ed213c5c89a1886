// Checks that a new relationship can be created and overwrites nothing. A replacement runs these checks before it deletes
// the old relationship, which erases the destination's volumes.
import { Refusal } from "../../../plugin/diagnostics";
import { ifKnown, type Fields } from "../../../plugin/values";
import type { Source } from "../../api/collection";
import { relationshipOf } from "../../api/replication";
import { APPS, namespacesOf, type App } from "../../api/wire/apps";
import { MIRRORS } from "../../api/wire/mirrors";
import { STORAGE_CLASSES } from "../../api/wire/topology";
import { knownId } from "../../core/attributes";
import type { SharedNote } from "../../core/note";
import { runState, type Session } from "../../core/session";
import { adoptionAdvice } from "../../core/store/find";
import { quote } from "../../inputs/input-error";
import { didYouMean } from "../../text/nearest";
import { listSome } from "../../text/wording";
import type { AppNote } from "../app/deletion";
import { mapNamespaces } from "./mapping";

/** What is known so far of a relationship that is to be created. */
export interface NewReplication {
  readonly appId?: string;
  readonly clusterId?: string;
  readonly mapping?: Readonly<Record<string, string>>;
  readonly storageClass?: string | null;
  /** If the app is being replaced too, and so has no id yet: the new app's namespaces. */
  readonly namespaces?: readonly string[];
}

/** The destination apps whose relationship this run has deleted. One that Astra keeps no longer says that it was a standby. */
export const formerStandbysIn = runState(() => new Set<string>());

export function newReplicationFrom(values: Fields, { parents }: SharedNote = {}): NewReplication {
  const appNote: AppNote | undefined = parents?.find(({ type }) => type === "astra_app")?.note;
  return {
    namespaces: appNote?.successor?.namespaces,
    appId: knownId(values.app_id),
    clusterId: knownId(values.destination_cluster_id),
    mapping: ifKnown(values.namespace_mapping) as NewReplication["mapping"],
    storageClass: ifKnown(values.storage_class) as NewReplication["storageClass"],
  };
}

function requireKnownNamespaces(app: App, mapping: Readonly<Record<string, string>>): void {
  const own = namespacesOf(app);
  const stray = Object.keys(mapping).find((name) => !own.includes(name));
  if (stray !== undefined) {
    const fix = `${didYouMean(stray, own)}Each key of namespace_mapping is one of the app's own namespaces:${listSome(own)}`;
    throw new Refusal(`The app ${app.name} has no namespace ${quote(stray)}`, fix, ["namespace_mapping"]);
  }
  const targets = mapNamespaces(own, mapping);
  const shared = targets.find((name, index) => targets.indexOf(name) !== index);
  if (shared !== undefined) {
    const fix = "Give each of the app's namespaces a destination of its own in namespace_mapping.";
    throw new Refusal(`Two namespaces would be replicated to ${quote(shared)}`, fix, ["namespace_mapping"]);
  }
}

async function requireStorageClass(
  { api }: Session,
  source: Source,
  id: string,
  wanted: string,
): Promise<void> {
  const classes = await api.of(STORAGE_CLASSES, id).from(source).list();
  const names = classes.map(({ name }) => name).sort();
  // An empty list may only mean that Astra has yet to discover them.
  if (names.length === 0 || names.includes(wanted)) return;
  const fix = `${didYouMean(wanted, names)}Set storage_class to one of these:${listSome(names)}`;
  throw new Refusal(`The destination has no storage class ${quote(wanted)}`, fix, ["storage_class"]);
}

/**
 * A failover often ends with someone deleting the relationship, while its destination goes on serving. Creating the
 * relationship again would then copy the old data over that app.
 */
async function requireFreeNamespaces(
  { api }: Session,
  source: Source,
  clusterId: string,
  targets: readonly string[],
  isStandby: (app: App) => boolean,
): Promise<void> {
  const apps = await api.of(APPS).from(source).list({ field: "clusterID", value: clusterId });
  for (const app of apps.filter((it) => !isStandby(it))) {
    const taken = namespacesOf(app).find((name) => targets.includes(name));
    if (taken === undefined) continue;
    throw new Refusal(
      `The app ${app.name} already runs at the destination`,
      `It has the namespace ${quote(taken)} there, which a replication would overwrite.\n\nIf it is serving after a failover, remove this astra_replication. If it is the emptied standby of a deleted relationship, delete it in Astra. Otherwise choose another namespace with namespace_mapping.`,
    );
  }
}

async function requireUnreplicated(
  { api }: Session,
  source: Source,
  appId: string,
  exceptId?: string,
): Promise<App> {
  const app = await api.of(APPS).from(source).get(appId);
  if (!app)
    throw new Refusal("No such app", `app_id is ${appId}, which Astra does not know. Check it.`, ["app_id"]);
  const current = await relationshipOf(api, source, appId);
  if (!current || current.id === exceptId) return app;
  const advice =
    current.sourceAppID === appId
      ? adoptionAdvice("astra_replication", current.id)
      : "This app is its destination. Set app_id to the original app.";
  throw new Refusal(
    `The app ${app.name} is replicating already`,
    `An app can have one replication relationship. ${advice}`,
  );
}

/** `predecessorId` is the relationship that the new one replaces. */
export async function requireReplicable(
  session: Session,
  source: Source,
  { appId, clusterId, mapping, storageClass, namespaces }: NewReplication,
  predecessorId?: string,
): Promise<void> {
  if (!session.connected) return;
  const { api } = session;
  if (clusterId && storageClass) await requireStorageClass(session, source, clusterId, storageClass);
  const app = appId ? await requireUnreplicated(session, source, appId, predecessorId) : undefined;
  if (app && mapping) requireKnownNamespaces(app, mapping);
  if (!clusterId || !mapping) return;
  const predecessor = predecessorId ? await api.of(MIRRORS).from(source).get(predecessorId) : null;
  const isStandby = ({ id }: App): boolean =>
    id === predecessor?.destinationAppID || formerStandbysIn(session).has(id);
  const targets = mapNamespaces(app ? namespacesOf(app) : (namespaces ?? []), mapping);
  await requireFreeNamespaces(session, source, clusterId, targets, isStandby);
}
