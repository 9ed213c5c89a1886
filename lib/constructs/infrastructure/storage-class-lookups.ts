import type { Construct } from "constructs";
import type { Flag } from "../base/attributes";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";
import type { ICluster } from "../base/references";

const FIELDS = { name: "string", provisioner: "string", available: "string", isDefault: "boolean" } as const;

export interface DataAstraStorageClassesProps extends LookupProps {
  /** The cluster to look in. */
  readonly cluster: ICluster;
  /** The exact name. @default any */
  readonly name?: string;
  /** The CSI driver. @default any */
  readonly provisioner?: string;
  /** Whether it is the cluster's default. @default any */
  readonly isDefault?: Flag;
}

/**
 * A cluster's storage classes.
 *
 * @example
 * const cluster = new DataAstraCluster(this, "prod", { name: "production" });
 * const found = new DataAstraStorageClasses(this, "found", { cluster });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraStorageClasses extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_storage_classes";

  constructor(scope: Construct, id: string, props: DataAstraStorageClassesProps) {
    super(scope, id, { type: DataAstraStorageClasses.tfResourceType, fields: FIELDS }, props, [
      "cluster_id",
      "name",
      "provisioner",
      "is_default",
    ]);
  }
}

export interface DataAstraStorageClassProps extends LookupProps {
  /** The cluster to look in. */
  readonly cluster: ICluster;
  /** The exact name. */
  readonly name: string;
}

/**
 * One of a cluster's storage classes, by name.
 *
 * @example
 * const cluster = new DataAstraCluster(this, "prod", { name: "production" });
 * const found = new DataAstraStorageClass(this, "found", { cluster, name: "ontap-gold" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraStorageClass extends lookupOf("astra_storage_class", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraStorageClassProps) {
    super(scope, id, props, ["cluster_id", "name"]);
  }
}
