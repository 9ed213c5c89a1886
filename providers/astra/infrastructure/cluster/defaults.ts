// A managed cluster's default storage class and bucket.
import { inferred, string, type Values } from "../../../plugin/schema";
import { hasStatus } from "../../api/errors";
import type { Cluster } from "../../api/wire/topology";
import { idTraits, knownId } from "../../core/attributes";
import type { Goal } from "../../core/store/settle";

export const defaults = {
  default_storage_class_id: inferred(
    string,
    "Changes the default in Kubernetes itself. Leaving it out keeps the current one.",
    idTraits,
  ),
  default_bucket_id: inferred(
    string,
    "Where its backups go by default. Needs Astra 24.02 and the Astra Connector. Leaving it out keeps the current one.",
    idTraits,
  ),
};

const DEFAULTS = [
  ["default_storage_class_id", "defaultStorageClass"],
  ["default_bucket_id", "defaultBucketID"],
] as const;

export type Defaults = Partial<Record<(typeof DEFAULTS)[number][1], string>>;

/**
 * The defaults that differ from what Astra holds. Only these are sent, because an older release refuses the bucket
 * field, and because sending the storage class changes Kubernetes itself.
 */
export const newDefaults = (values: Values<typeof defaults>, held?: Defaults): Defaults =>
  Object.fromEntries(
    DEFAULTS.map(([name, field]) => [field, knownId(values[name])] as const).filter(
      ([field, id]) => id && id !== held?.[field],
    ),
  );

/** Astra reads the default class back from Kubernetes, so it may show late. */
export const showing = (sent: Defaults): Goal<Cluster> => ({
  state: "up to date",
  status: (item) => ({
    state: DEFAULTS.every(([, field]) => [undefined, item[field]].includes(sent[field]))
      ? "up to date"
      : "on its old default",
    reasons: [],
  }),
});

export function adviseOnBucket(error: unknown, { defaultBucketID }: Defaults): never {
  throw defaultBucketID && hasStatus(error, 400)
    ? error.advise(
        "default_bucket_id needs Astra 24.02, and a cluster with the Astra Connector. Else set it on the cloud.",
      )
    : error;
}
