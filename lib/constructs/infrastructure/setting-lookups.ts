import type { Construct } from "constructs";
import { AstraList, type LookupProps } from "../base/data-source";

const FIELDS = { name: "string", config: "string", schema: "string", state: "string" } as const;

export interface DataAstraSettingsProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** `valid`, `pending` or `error`. @default any */
  readonly state?: string;
}

/**
 * The server's settings, with their values and schemas as JSON. Use it to find the name for a `Setting`.
 *
 * @example
 * const found = new DataAstraSettings(this, "found");
 * new TerraformOutput(this, "settings", { value: found.items });
 */
export class DataAstraSettings extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_settings";

  constructor(scope: Construct, id: string, props: DataAstraSettingsProps = {}) {
    super(scope, id, { type: DataAstraSettings.tfResourceType, fields: FIELDS }, props, ["name", "state"]);
  }
}
