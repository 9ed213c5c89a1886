import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { noAttribute, reference, text, type PropTypes } from "../base/props";
import { idFor, type IBucket, type ICredential } from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { secret, type Secret } from "../base/secret";
import { requireOneOf, requireProps } from "../base/validation";
import { childCredential } from "./credential";

export interface CloudProps extends WaitingResourceProps {
  /** Unique in the account. */
  readonly name: string;
  /** Astra discovers the clusters of a public cloud. */
  readonly cloudType: "gcp" | "azure" | "aws" | "private";
  /** The cloud account's JSON. A public cloud needs this or `credential`. @default none */
  readonly serviceAccount?: Secret;
  /** A cloud account credential that exists on its own. @default none */
  readonly credential?: ICredential;
  /** Where backups go by default. @default the current one is kept */
  readonly defaultBucket?: IBucket;
}

const PROP_TYPES: PropTypes<CloudProps> = {
  name: text,
  cloudType: text,
  credential: reference("credential"),
  serviceAccount: noAttribute(secret),
  defaultBucket: reference("bucket"),
  ...WAITING_PROP_TYPES,
};

/**
 * A cloud account or a private cloud.
 *
 * @example
 * new Cloud(this, "gcp", {
 *   name: "gcp-production",
 *   cloudType: "gcp",
 *   serviceAccount: Secret.fromFile("service-account.json"),
 * });
 */
export class Cloud extends AstraResource<CloudProps> {
  static readonly tfResourceType = "astra_cloud";
  readonly _astraType = Cloud.tfResourceType;

  /** The cloud account's credential, given or created. */
  readonly credential?: ICredential;

  constructor(scope: Construct, id: string, props: CloudProps) {
    super(scope, id, Cloud.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["name", "cloudType"]);
    const { cloudType, serviceAccount, credential } = props;
    if (["gcp", "azure", "aws"].includes(cloudType) || serviceAccount)
      requireOneOf(this, props, ["serviceAccount", "credential"]);
    this.credential = serviceAccount
      ? childCredential(this, props, { generic: { base64: serviceAccount } })
      : credential;
  }

  /** `running` when healthy. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  protected override attributes(): Attributes {
    return { ...super.attributes(), credential_id: idFor(this, this.credential) };
  }
}
