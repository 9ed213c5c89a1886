import type { Construct } from "constructs";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";
import { inherit, type ICloud } from "../base/references";
import { ManagedApp, type AppOptions } from "../protection/managed-app";
import { Namespace, type NamespaceOptions } from "./namespace";

const FIELDS = {
  name: "string",
  cloudId: "string",
  state: "string",
  managedState: "string",
  clusterType: "string",
  clusterVersion: "string",
  defaultStorageClassId: "string",
} as const;

export interface DataAstraClustersProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** The cloud that holds the cluster. @default any */
  readonly cloud?: ICloud;
  /** Such as `running`. @default any */
  readonly state?: string;
  /** Such as `managed` or `unmanaged`. @default any */
  readonly managedState?: string;
}

/**
 * Every cluster that was added or discovered, managed or not.
 *
 * @example
 * const found = new DataAstraClusters(this, "found", { managedState: "unmanaged" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraClusters extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_clusters";

  constructor(scope: Construct, id: string, props: DataAstraClustersProps = {}) {
    super(scope, id, { type: DataAstraClusters.tfResourceType, fields: FIELDS }, props, [
      "name",
      "cloud_id",
      "state",
      "managed_state",
    ]);
  }
}

export interface DataAstraManagedClustersProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** The cloud that holds the cluster. @default any */
  readonly cloud?: ICloud;
  /** Such as `running`. @default any */
  readonly state?: string;
}

/**
 * The clusters that Astra manages.
 *
 * @example
 * const found = new DataAstraManagedClusters(this, "found", { state: "running" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraManagedClusters extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_managed_clusters";

  constructor(scope: Construct, id: string, props: DataAstraManagedClustersProps = {}) {
    super(scope, id, { type: DataAstraManagedClusters.tfResourceType, fields: FIELDS }, props, [
      "name",
      "cloud_id",
      "state",
    ]);
  }
}

export interface DataAstraClusterProps extends LookupProps {
  /** The exact name. */
  readonly name: string;
  /** The cloud that holds the cluster. @default any */
  readonly cloud?: ICloud;
  /** Where your files name it, such as `people.csv, line 4`. An error repeats this. @default none */
  readonly namedIn?: string;
}

/**
 * One cluster, by name.
 *
 * @example
 * const found = new DataAstraCluster(this, "found", { name: "production" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraCluster extends lookupOf("astra_cluster", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraClusterProps) {
    super(scope, id, props, ["name", "cloud_id", "named_in"]);
  }

  /** One of this cluster's namespaces, for `grant`. */
  namespace(name: string, options?: NamespaceOptions): Namespace {
    return Namespace.byName(name, { ...options, cluster: this });
  }

  /** Has Astra protect an application on this cluster, which must be managed. */
  addApp(id: string, options: AppOptions): ManagedApp {
    return new ManagedApp(this, id, { ...options, ...inherit(this), cluster: this });
  }
}
