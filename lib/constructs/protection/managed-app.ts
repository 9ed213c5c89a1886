import { Token, type TerraformResource } from "cdktf";
import type { Construct } from "constructs";
import { checkDnsLabel } from "../../../providers/astra/inputs/kubernetes";
import type { Attributes, Flag } from "../base/attributes";
import {
  flag,
  ifUnset,
  listOf,
  objectOf,
  reference,
  text,
  type PropType,
  type PropTypes,
} from "../base/props";
import { idFor, inherit, type ICluster } from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { fail, requireProps, validate } from "../base/validation";
import { addBackupTrigger, type BackupOptions } from "./backup-trigger";
import { ExecutionHook, type HookOptions } from "./execution-hook";
import { schedulesFor, type ProtectionPolicy } from "./policy";
import { Replication, type ReplicationOptions } from "./replication";
import type { Schedule } from "./schedule";

export interface AppNamespace {
  /** The namespace's name. */
  readonly name: string;
  /** Kubernetes label selectors, such as `tier=db`. @default everything in the namespace */
  readonly labelSelectors?: readonly string[];
}

export interface ClusterScopedResource {
  /** The API group. @default the core group */
  readonly group?: string;
  /** Such as `v1`. */
  readonly version: string;
  /** Such as `ClusterRole`. */
  readonly kind: string;
  /** Kubernetes label selectors. @default all of that kind */
  readonly labelSelectors?: readonly string[];
}

export interface AppOptions extends WaitingResourceProps {
  /** The namespaces that the app is in. Changing them replaces the app. */
  readonly namespaces: readonly (string | AppNamespace)[];
  /** Objects outside namespaces that belong to the app. Changing them replaces the app. @default none */
  readonly clusterScopedResources?: readonly ClusterScopedResource[];
  /** The name shown in Astra. @default the construct's id */
  readonly name?: string;
  /** Permits a destroy or replacement to erase the app's snapshots and backups. Deploy this before you remove the app. @default false */
  readonly deleteBackups?: Flag;
}

export interface ManagedAppProps extends AppOptions {
  /** The managed cluster that it runs on. `cluster.addApp` sets it. */
  readonly cluster: ICluster;
}

const labelSelectors = ifUnset(listOf(text), "selects everything");
const namespace: PropType = {
  check: (value, name, where) =>
    (typeof value === "string" ? text : objectOf<AppNamespace>({ name: text, labelSelectors })).check(
      value,
      name,
      where,
    ),
};

const PROP_TYPES: PropTypes<ManagedAppProps> = {
  ...WAITING_PROP_TYPES,
  cluster: reference("cluster"),
  name: text,
  deleteBackups: flag,
  namespaces: listOf(namespace),
  clusterScopedResources: listOf(
    objectOf<ClusterScopedResource>({ group: text, version: text, kind: text, labelSelectors }),
  ),
};

/**
 * A Kubernetes application that Astra protects. `cluster.addApp` is shorter.
 *
 * @example
 * const shop = new ManagedApp(this, "shop", {
 *   cluster: new DataAstraCluster(this, "prod", { name: "production" }),
 *   namespaces: [{ name: "shop", labelSelectors: ["tier=web"] }],
 * });
 * shop.protect({ hourly: { snapshots: 4 }, daily: { at: "02:00", snapshots: 7, backups: 7 } });
 */
export class ManagedApp extends AstraResource<ManagedAppProps> {
  static readonly tfResourceType = "astra_app";
  readonly _astraType = ManagedApp.tfResourceType;

  constructor(scope: Construct, id: string, props: ManagedAppProps) {
    super(scope, id, ManagedApp.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["cluster", "namespaces"]);
    for (const name of ["namespaces", "clusterScopedResources"] as const)
      if (props[name] && Token.isUnresolved(props[name]))
        fail(this, `${name} must be a list that is known at synth.`);
    this.validateUnlessImported(() => validate(this, "name", props.name ?? id, checkDnsLabel));
  }

  get name(): string {
    return this.getStringAttribute("name");
  }

  /** `ready` when healthy. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  /** Adds a schedule for each period in the policy. */
  protect(policy: ProtectionPolicy): Schedule[] {
    return schedulesFor(this, policy);
  }

  /** Runs a script in the app's containers before or after an operation. */
  addHook(id: string, options: HookOptions): ExecutionHook {
    return new ExecutionHook(this, id, { ...options, ...inherit(this), app: this });
  }

  /** Keeps a standby copy of the app on another cluster. */
  replicate(options: ReplicationOptions): Replication {
    if (this.node.tryFindChild("replication"))
      fail(this, "It is replicated already, and an app can have one destination.");
    return new Replication(this, "replication", { ...options, ...inherit(this), app: this });
  }

  /**
   * Backs the app up before each update of a resource, such as a Helm release. If the backup fails, the resource is not
   * updated. It needs Terraform 1.14. The app must not depend on that resource.
   */
  backUpBefore(resource: TerraformResource, options: BackupOptions = {}): void {
    addBackupTrigger(this, resource, options);
  }

  protected override attributes(): Attributes {
    const { props } = this;
    return {
      name: props.name ?? this.node.id,
      cluster_id: idFor(this, props.cluster),
      namespaces: props.namespaces.map((it) =>
        typeof it === "string" ? { name: it } : { name: it.name, label_selectors: it.labelSelectors },
      ),
      cluster_scoped_resources: props.clusterScopedResources?.map(
        ({ group, version, kind, labelSelectors: selectors }) => ({
          group,
          version,
          kind,
          label_selectors: selectors,
        }),
      ),
      delete_backups: props.deleteBackups,
      timeouts: props.timeouts,
    };
  }
}
