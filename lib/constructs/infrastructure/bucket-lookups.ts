import type { Construct } from "constructs";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";

const FIELDS = {
  name: "string",
  providerType: "string",
  bucketName: "string",
  credentialId: "string",
  state: "string",
} as const;

export interface DataAstraBucketsProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** Who hosts it, such as `generic-s3`. @default any */
  readonly providerType?: string;
  /** Such as `available`. @default any */
  readonly state?: string;
}

/**
 * The account's buckets.
 *
 * @example
 * const found = new DataAstraBuckets(this, "found", { state: "available" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraBuckets extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_buckets";

  constructor(scope: Construct, id: string, props: DataAstraBucketsProps = {}) {
    super(scope, id, { type: DataAstraBuckets.tfResourceType, fields: FIELDS }, props, [
      "name",
      "provider_type",
      "state",
    ]);
  }
}

export interface DataAstraBucketProps extends LookupProps {
  /** The exact name. */
  readonly name: string;
  /** Who hosts it, such as `generic-s3`. @default any */
  readonly providerType?: string;
}

/**
 * One bucket, by name.
 *
 * @example
 * const found = new DataAstraBucket(this, "found", { name: "astra-backups" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraBucket extends lookupOf("astra_bucket", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraBucketProps) {
    super(scope, id, props, ["name", "provider_type"]);
  }
}
