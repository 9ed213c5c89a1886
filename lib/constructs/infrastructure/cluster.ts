import type { TerraformProvider } from "cdktf";
import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { reference, text, type PropTypes } from "../base/props";
import { idFor, type ICloud, type ICredential } from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { requireCompanion, requireOneOf } from "../base/validation";
import { childCredential, KUBECONFIG_PROP_TYPES, type KubeconfigProps } from "./credential";

export interface ClusterProps extends WaitingResourceProps, KubeconfigProps {
  /** A kubeconfig credential that exists on its own. Set this or `kubeconfig`. @default none */
  readonly credential?: ICredential;
  /** A private cloud. @default the account's only one, which is created if need be */
  readonly cloud?: ICloud;
  /** The name shown in Astra. Changing it replaces the cluster record. @default from Kubernetes */
  readonly name?: string;
}

const PROP_TYPES: PropTypes<ClusterProps> = {
  ...WAITING_PROP_TYPES,
  ...KUBECONFIG_PROP_TYPES,
  credential: reference("credential"),
  cloud: reference("cloud"),
  name: text,
};

/**
 * A Kubernetes cluster added to Astra. `ManagedCluster` can add and manage one in a single step.
 *
 * @example
 * new Cluster(this, "prod", { kubeconfig: Secret.fromFile("kubeconfigs/prod.yaml") });
 */
export class Cluster extends AstraResource<ClusterProps> {
  static readonly tfResourceType = "astra_cluster";
  readonly _astraType = Cluster.tfResourceType;

  /** The kubeconfig credential, given or created. */
  readonly credential: ICredential;

  constructor(scope: Construct, id: string, props: ClusterProps) {
    super(scope, id, Cluster.tfResourceType, props, PROP_TYPES);
    requireOneOf(this, props, ["kubeconfig", "credential"]);
    requireCompanion(this, props, ["context"], "kubeconfig");
    this.credential =
      props.credential ??
      childCredential(this, props, { kubeconfig: props.kubeconfig, context: props.context });
  }

  get name(): string {
    return this.getStringAttribute("name");
  }

  /** `running` when healthy. `removed` means unreachable. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  /** Adopts an existing cluster by its id or name, along with the credential that this construct declares for it. */
  override importFrom(id: string, provider?: TerraformProvider): void {
    super.importFrom(id, provider);
    this.importChild(this.credential, `cluster:${id}`, provider);
  }

  protected override attributes(): Attributes {
    const { cloud, name, timeouts } = this.props;
    return { credential_id: idFor(this, this.credential), cloud_id: idFor(this, cloud), name, timeouts };
  }
}
