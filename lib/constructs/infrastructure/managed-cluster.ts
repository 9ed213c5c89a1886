import type { TerraformProvider } from "cdktf";
import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { reference, referenceOrText, text, type PropTypes } from "../base/props";
import {
  idFor,
  inherit,
  type IBucket,
  type ICloud,
  type ICluster,
  type IStorageClass,
} from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { defined } from "../base/strict";
import { fail, requireCompanion, requireOneOf } from "../base/validation";
import { ManagedApp, type AppOptions } from "../protection/managed-app";
import { Cluster } from "./cluster";
import { DataAstraCluster } from "./cluster-lookups";
import { KUBECONFIG_PROP_TYPES, type KubeconfigProps } from "./credential";
import { Namespace, type NamespaceOptions } from "./namespace";
import { DataAstraStorageClass } from "./storage-class-lookups";

/** Set `kubeconfig` to add a cluster, or `cluster` for one that Astra knows. */
export interface ManagedClusterProps extends WaitingResourceProps, KubeconfigProps {
  /** A cluster that was added or discovered, or its name. @default none */
  readonly cluster?: ICluster | string;
  /** The name for a cluster added from `kubeconfig`. @default from Kubernetes */
  readonly name?: string;
  /**
   * The cloud to add the cluster to, or to look for its name in.
   * @default the private cloud when adding, any cloud when looking
   */
  readonly cloud?: ICloud;
  /**
   * A storage class or its name. This changes the default in Kubernetes itself.
   * @default the current one is kept
   */
  readonly defaultStorageClass?: IStorageClass | string;
  /** Where its backups go by default. Needs Astra 24.02 and the Astra Connector. @default the current one is kept */
  readonly defaultBucket?: IBucket;
}

const PROP_TYPES: PropTypes<ManagedClusterProps> = {
  ...WAITING_PROP_TYPES,
  ...KUBECONFIG_PROP_TYPES,
  cluster: referenceOrText("cluster"),
  name: text,
  cloud: reference("cloud"),
  defaultStorageClass: referenceOrText("storage class"),
  defaultBucket: reference("bucket"),
};

/**
 * Has Astra manage a cluster.
 *
 * @example
 * new ManagedCluster(this, "prod", { kubeconfig: Secret.fromFile("kubeconfigs/prod.yaml"), defaultStorageClass: "ontap-gold" });
 * new ManagedCluster(this, "discovered", { cluster: "gke-production" });
 */
export class ManagedCluster extends AstraResource<ManagedClusterProps> {
  static readonly tfResourceType = "astra_managed_cluster";
  readonly _astraType = ManagedCluster.tfResourceType;

  /** The cluster record: given, looked up or created. */
  readonly cluster: ICluster;
  private readonly storageClass?: IStorageClass;

  constructor(scope: Construct, id: string, props: ManagedClusterProps) {
    super(scope, id, ManagedCluster.tfResourceType, props, PROP_TYPES);
    requireOneOf(this, props, ["kubeconfig", "cluster"]);
    requireCompanion(this, props, ["context", "name"], "kubeconfig");
    this.cluster = this.findOrAddCluster();
    const { defaultStorageClass: wanted } = props;
    this.storageClass =
      typeof wanted === "string"
        ? new DataAstraStorageClass(this, "storage-class", {
            ...inherit(this),
            cluster: this.cluster,
            name: wanted,
          })
        : wanted;
  }

  get name(): string {
    return this.getStringAttribute("name");
  }

  /** `running` when healthy. `removed` means unreachable. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  /** One of this cluster's namespaces, for `grant`. It is looked up once the cluster is managed. */
  namespace(name: string, options?: NamespaceOptions): Namespace {
    return Namespace.byName(name, { ...options, cluster: this });
  }

  /** Has Astra protect an application on this cluster. */
  addApp(id: string, options: AppOptions): ManagedApp {
    return new ManagedApp(this, id, { ...options, ...inherit(this), cluster: this });
  }

  /** Adopts a managed cluster by its id or name, along with the cluster and credential that this construct declares for it. */
  override importFrom(id: string, provider?: TerraformProvider): void {
    super.importFrom(id, provider);
    this.importChild(this.cluster, id, provider);
  }

  protected override attributes(): Attributes {
    return {
      cluster_id: idFor(this, this.cluster),
      default_storage_class_id: idFor(this, this.storageClass),
      default_bucket_id: idFor(this, this.props.defaultBucket),
      timeouts: this.props.timeouts,
    };
  }

  private findOrAddCluster(): ICluster {
    const { cluster, cloud, kubeconfig, context, name, dependsOn, timeouts } = this.props;
    if (cluster === undefined) {
      const own = defined({ dependsOn, timeouts, kubeconfig, context, name, cloud });
      return new Cluster(this, "cluster", { ...inherit(this), ...own });
    }
    if (typeof cluster === "string")
      return new DataAstraCluster(this, "cluster", {
        ...inherit(this),
        name: cluster,
        ...defined({ cloud }),
      });
    if (cloud) fail(this, "cloud only applies together with kubeconfig or a cluster's name. Remove it.");
    return cluster;
  }
}
