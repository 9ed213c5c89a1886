import type { Construct } from "constructs";
import { AstraList, type LookupProps } from "../base/data-source";
import type { IApp, ICluster } from "../base/references";

const FIELDS = {
  appId: "string",
  sourceClusterId: "string",
  destinationAppId: "string",
  destinationClusterId: "string",
  state: "string",
  health: "string",
  lastTransfer: "string",
} as const;

export interface DataAstraReplicationsProps extends LookupProps {
  /** The app that is the source now. @default any */
  readonly app?: IApp;
  /** The cluster that receives the copy now. @default any */
  readonly destinationCluster?: ICluster;
  /** Such as `established` or `failedOver`. @default any */
  readonly state?: string;
  /** Such as `normal` or `critical`. @default any */
  readonly health?: string;
}

/**
 * The replication relationships, each in the direction that it has now.
 *
 * @example
 * const found = new DataAstraReplications(this, "found", { state: "failedOver" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraReplications extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_replications";

  constructor(scope: Construct, id: string, props: DataAstraReplicationsProps = {}) {
    super(scope, id, { type: DataAstraReplications.tfResourceType, fields: FIELDS }, props, [
      "app_id",
      "destination_cluster_id",
      "state",
      "health",
    ]);
  }
}
