import { string } from "../../../plugin/schema";
import { stillExists } from "../../api/replication";
import { lastTransferOf, MIRRORS, spellState, type Mirror } from "../../api/wire/mirrors";
import { orNull } from "../../core/attributes";
import { field, idField, listSource } from "../../core/define/data-source";
import { sameIgnoringCase } from "../../inputs/dn";
import { schema } from "./schema";

export const replications = listSource<Mirror>(
  {
    kind: MIRRORS,
    describe: (it) => it.id,
    timeOf: (it) => it.metadata.creationTimestamp || 0,
    exists: stillExists,
    fields: {
      app_id: idField("The app that is the source now.", (it) => it.sourceAppID),
      source_cluster_id: idField("That app's cluster.", (it) => it.sourceClusterID),
      destination_app_id: idField("The app that is the destination now.", (it) => it.destinationAppID),
      destination_cluster_id: idField("The cluster that receives the copy.", (it) => it.destinationClusterID),
      state: field(string, schema.state.description, spellState, sameIgnoringCase),
      health: field(string, schema.health.description, (it) => orNull(it.healthState)),
      last_transfer: field(string, schema.last_transfer.description, lastTransferOf),
    },
  },
  {
    name: "astra_replications",
    description:
      "The replication relationships, each in the direction that it has now. A reversal swaps source and destination.",
    filters: ["app_id", "destination_cluster_id", "state", "health"],
    example: 'state = "failedOver"',
  },
);
