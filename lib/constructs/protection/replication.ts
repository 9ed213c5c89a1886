import type { IResolvable } from "cdktf";
import type { Construct } from "constructs";
import type { Flag } from "../base/attributes";
import { asAttribute, flag, mapOf, number, reference, text, type PropTypes } from "../base/props";
import type { IApp, ICluster } from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { requireProps } from "../base/validation";

export interface ReplicationOptions extends Omit<WaitingResourceProps, "labels"> {
  /** The managed cluster that receives the copy. Changing it replaces the replication. */
  readonly to: ICluster;
  /** How often changes are sent. */
  readonly everyMinutes: number;
  /** How many minutes after midnight UTC the transfers start from, so that they miss the app's other schedules. @default the current start is kept, or midnight */
  readonly offsetMinutes?: number;
  /** The destination's name for each namespace. Changing them replaces the replication. @default the same names */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** The name of the storage class at the destination. Changing it replaces the replication. @default the current one is kept, or that cluster's default */
  readonly storageClass?: string;
  /** Permits a destroy or replacement to erase the volumes at the destination, and any backups that the app there gained in a failover. Deploy this before you remove the replication. @default false */
  readonly deleteDestinationData?: Flag;
}

export interface ReplicationProps extends ReplicationOptions {
  /** The app to replicate. `app.replicate` sets it. */
  readonly app: IApp;
}

const { labels, ...SHARED_PROP_TYPES } = WAITING_PROP_TYPES;

const PROP_TYPES: PropTypes<ReplicationProps> = {
  app: reference("app"),
  to: asAttribute("destination_cluster_id", reference("cluster")),
  everyMinutes: number,
  offsetMinutes: number,
  namespaces: asAttribute("namespace_mapping", mapOf(text)),
  storageClass: text,
  deleteDestinationData: flag,
  ...SHARED_PROP_TYPES,
};

/**
 * Keeps a standby copy of an app on another cluster. A plan never undoes a failover. `app.replicate` is shorter.
 *
 * @example
 * new Replication(this, "standby", {
 *   app: new DataAstraApp(this, "shop", { name: "shop" }),
 *   to: new DataAstraCluster(this, "recovery", { name: "recovery" }),
 *   everyMinutes: 15,
 *   namespaces: { shop: "shop-standby" },
 * });
 */
export class Replication extends AstraResource<ReplicationProps> {
  static readonly tfResourceType = "astra_replication";
  readonly _astraType = Replication.tfResourceType;

  constructor(scope: Construct, id: string, props: ReplicationProps) {
    super(scope, id, Replication.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["app", "to", "everyMinutes"]);
  }

  /** Such as `established` or `failedOver`. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  /** Whether data now flows from the destination back to the app. */
  get reversed(): IResolvable {
    return this.getBooleanAttribute("reversed");
  }

  /** `normal` when healthy. */
  get health(): string {
    return this.getStringAttribute("health");
  }

  /** When the last transfer ended, in ISO 8601. */
  get lastTransfer(): string {
    return this.getStringAttribute("last_transfer");
  }

  /** The app that Astra created at the destination. */
  get destinationAppId(): string {
    return this.getStringAttribute("destination_app_id");
  }
}
