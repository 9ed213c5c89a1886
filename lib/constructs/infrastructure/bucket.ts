import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { noAttribute, reference, text, type PropTypes } from "../base/props";
import { idFor, type ICredential } from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { requireOneOf, requireProps } from "../base/validation";
import { childCredential, s3Keys, type S3Keys } from "./credential";

export interface BucketProps extends WaitingResourceProps {
  /** Who hosts the bucket. */
  readonly providerType: "ontap-s3" | "storagegrid-s3" | "generic-s3" | "aws" | "gcp" | "azure";
  /** The bucket's name at its host. It must exist there. */
  readonly bucketName: string;
  /** The keys of an S3 bucket. Set this or `credential`. @default none */
  readonly s3?: S3Keys;
  /** A credential that exists on its own. Set this or `s3`. @default none */
  readonly credential?: ICredential;
  /** The S3 server. Required for `aws` and the `-s3` types. @default none */
  readonly serverUrl?: string;
  /** Required for `azure`. @default none */
  readonly storageAccount?: string;
  /** The name shown in Astra. @default `bucketName` */
  readonly name?: string;
}

const PROP_TYPES: PropTypes<BucketProps> = {
  providerType: text,
  credential: reference("credential"),
  s3: noAttribute(s3Keys),
  bucketName: text,
  serverUrl: text,
  storageAccount: text,
  name: text,
  ...WAITING_PROP_TYPES,
};

/**
 * Object storage for backups.
 *
 * @example
 * new Bucket(this, "backups", {
 *   providerType: "generic-s3",
 *   serverUrl: "s3.example.com",
 *   bucketName: "astra-backups",
 *   s3: { accessKey: Secret.fromEnv("S3_ACCESS_KEY"), secretKey: Secret.fromEnv("S3_SECRET_KEY") },
 * });
 */
export class Bucket extends AstraResource<BucketProps> {
  static readonly tfResourceType = "astra_bucket";
  readonly _astraType = Bucket.tfResourceType;

  /** The credential, given or created. */
  readonly credential: ICredential;

  constructor(scope: Construct, id: string, props: BucketProps) {
    super(scope, id, Bucket.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["providerType", "bucketName"]);
    requireOneOf(this, props, ["s3", "credential"]);
    this.credential = props.credential ?? childCredential(this, props, { s3: props.s3 });
  }

  /** `available` when healthy. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  protected override attributes(): Attributes {
    return { ...super.attributes(), credential_id: idFor(this, this.credential) };
  }
}
