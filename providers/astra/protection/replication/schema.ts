import { isDeepStrictEqual } from "node:util";
import {
  bool,
  computed,
  defaulted,
  inferred,
  map,
  number,
  required,
  string,
  type Values,
} from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { common, idTraits } from "../../core/attributes";
import { checkWholeNumber } from "../../inputs/checks";
import { checkDistinct, checkDnsLabel } from "../../inputs/kubernetes";

type Mapping = Record<string, string>;

/** A namespace that maps to itself means the same as one that is left out. */
export const renamesIn = (mapping: Mapping): Mapping =>
  Object.fromEntries(Object.entries(mapping).filter(([from, to]) => from !== to));

function checkMapping(mapping: Mapping): void {
  Object.entries(mapping).flat().forEach(checkDnsLabel);
  checkDistinct(Object.values(mapping));
}

/** Stands for a storage class that Astra does not name. A plan can hold back a change only from a value that is set. */
export const DEFAULT_CLASS = "(default)";

/** There are no `labels`, since changing them would need a PUT. */
export const schema = {
  id: common.id,
  account_id: common.account_id,
  app_id: required(string, "The app to replicate.", { ...idTraits, forcesReplacement: true }),
  destination_cluster_id: required(string, "The managed cluster that receives the copy.", {
    ...idTraits,
    forcesReplacement: true,
  }),
  every_minutes: required(
    number,
    "How often changes are sent. It reads as 0 while no transfer schedule runs.",
    {
      check: checkWholeNumber(1, 100_000),
    },
  ),
  offset_minutes: inferred(
    number,
    "How many minutes after midnight UTC the transfers start from, so that they miss the app's other schedules. Leaving it out keeps the current start, or takes midnight.",
    { check: checkWholeNumber(0, 1439) },
  ),
  namespace_mapping: defaulted(
    map(string),
    {},
    "The destination's name for each namespace. One that is left out keeps its name.",
    {
      check: checkMapping,
      equals: (left, right) => isDeepStrictEqual(renamesIn(left), renamesIn(right)),
      forcesReplacement: true,
    },
  ),
  storage_class: inferred(
    string,
    "The name of the storage class at the destination. Leaving it out keeps the current one, or takes that cluster's default.",
    { forcesReplacement: true },
  ),
  delete_destination_data: defaulted(
    bool,
    false,
    "Permits a destroy or replacement to erase the volumes at the destination, and any backups that the app there gained in a failover. Apply this before you remove the replication.",
  ),
  name: computed(string, "The app's name."),
  state: computed(string, "`establishing`, `established`, `failingOver`, `failedOver` or `deleting`."),
  reversed: computed(bool, "Whether data now flows from the destination back to the app."),
  health: computed(string, "`normal`, `warning`, `critical` or `indeterminate`."),
  last_transfer: computed(string, "When the last transfer ended, in ISO 8601."),
  destination_app_id: computed(string, "The app that Astra created at the destination."),
  timeouts,
};

export type ReplicationValues = Values<typeof schema>;

/** The app's name, or its id until the name is known. */
export const nameOf = ({ name, app_id: appId }: ReplicationValues): string => name ?? appId;
