import { list, string } from "../../../plugin/schema";
import { APPS, BACKUPS, namespacesOf, SNAPSHOTS, takenAt, type App, type Copy } from "../../api/wire/apps";
import type { Kind } from "../../api/wire/kind";
import { CLUSTERS } from "../../api/wire/topology";
import { orNull } from "../../core/attributes";
import { field, idField, listSource, lookupSource, type Listing } from "../../core/define/data-source";
import type { DataSource } from "../../core/session";
import { preferOriginals } from "./destinations";

const listing: Listing<App> = {
  kind: APPS,
  describe: (it) => it.name,
  within: { kind: CLUSTERS, idOf: (it) => it.clusterID },
  fields: {
    name: field(string, "The app's name.", (it) => it.name),
    cluster_id: idField("The cluster that it runs on.", (it) => it.clusterID),
    namespaces: field(list(string), "The names of its namespaces.", (it) => namespacesOf(it).sort()),
    state: field(string, "`ready` when healthy.", (it) => it.state),
    protection_state: field(
      string,
      "`protected`, `partial`, `none` or `atRisk`.",
      (it) => it.protectionState,
    ),
  },
};

export const apps = listSource(listing, {
  name: "astra_apps",
  description: "The apps that Astra manages.",
  filters: ["name", "cluster_id", "state", "protection_state"],
  example: 'protection_state = "none"',
});

export const app = lookupSource(listing, {
  name: "astra_app",
  description:
    "One app, by name. A replication's destination app of the same name is found only with `cluster_id`.",
  filters: ["cluster_id"],
  prefer: preferOriginals,
  example: 'name = "shop"',
});

const copiesOf = (kind: Kind<Copy>): DataSource =>
  listSource<Copy>(
    {
      kind,
      parent: { argument: "app_id", description: "The app." },
      describe: (it) => it.name,
      timeOf: (it) => takenAt(it, kind),
      fields: {
        name: field(string, "Its name.", (it) => it.name),
        state: field(string, "Such as `completed`, `running` or `failed`.", (it) => it.state),
        hook_state: field(
          string,
          "`failed` if one of its execution hooks failed, though it may be `completed`. Otherwise `success`, or null.",
          (it) => orNull(it.hookState),
        ),
        schedule_id: idField("The schedule that took it, if any.", (it) => it.scheduleID),
        bucket_id: idField("The bucket that holds it, if any.", (it) => it.bucketID),
        taken_at: field(string, "When it was taken, in ISO 8601.", (it) =>
          new Date(takenAt(it, kind)).toJSON(),
        ),
      },
    },
    {
      name: `astra_${kind.noun}s`,
      description: `An app's ${kind.noun}s.`,
      filters: ["state", "hook_state", "schedule_id"],
      example: 'app_id = "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11"\nstate  = "completed"',
    },
  );

export const snapshots = copiesOf(SNAPSHOTS);
export const backups = copiesOf(BACKUPS);
