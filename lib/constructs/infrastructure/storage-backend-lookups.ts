import type { Construct } from "constructs";
import { AstraList, type LookupProps } from "../base/data-source";

const FIELDS = { name: "string", backendType: "string", state: "string", managedState: "string" } as const;

export interface DataAstraStorageBackendsProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** Such as `running`. @default any */
  readonly state?: string;
  /** Such as `managed` or `unmanaged`. @default any */
  readonly managedState?: string;
}

/**
 * The storage systems that Astra knows.
 *
 * @example
 * const found = new DataAstraStorageBackends(this, "found", { state: "running" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraStorageBackends extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_storage_backends";

  constructor(scope: Construct, id: string, props: DataAstraStorageBackendsProps = {}) {
    super(scope, id, { type: DataAstraStorageBackends.tfResourceType, fields: FIELDS }, props, [
      "name",
      "state",
      "managed_state",
    ]);
  }
}
