import type { Construct } from "constructs";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";

const FIELDS = {
  name: "string",
  cloudType: "string",
  credentialId: "string",
  defaultBucketId: "string",
  state: "string",
} as const;

export interface DataAstraCloudsProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** The kind of cloud. @default any */
  readonly cloudType?: "gcp" | "azure" | "aws" | "private";
}

/**
 * The account's clouds.
 *
 * @example
 * const found = new DataAstraClouds(this, "found", { cloudType: "private" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraClouds extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_clouds";

  constructor(scope: Construct, id: string, props: DataAstraCloudsProps = {}) {
    super(scope, id, { type: DataAstraClouds.tfResourceType, fields: FIELDS }, props, ["name", "cloud_type"]);
  }
}

export interface DataAstraCloudProps extends LookupProps {
  /** The exact name. */
  readonly name: string;
}

/**
 * One cloud, by name.
 *
 * @example
 * const found = new DataAstraCloud(this, "found", { name: "private" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraCloud extends lookupOf("astra_cloud", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraCloudProps) {
    super(scope, id, props, ["name"]);
  }
}
