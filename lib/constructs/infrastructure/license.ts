import type { Construct } from "constructs";
import type { PropTypes } from "../base/props";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { secret, type Secret } from "../base/secret";
import { requireProps } from "../base/validation";

export interface LicenseProps extends AstraResourceProps {
  /** The licence file, whose exact bytes are sent. Another file plans a change. */
  readonly source: Secret;
}

const PROP_TYPES: PropTypes<LicenseProps> = { source: secret, ...RESOURCE_PROP_TYPES };

/**
 * A licence for Astra Control Center.
 *
 * @example
 * const license = new License(this, "license", { source: Secret.fromFile("astra.nlf") });
 * new TerraformOutput(this, "expiry", { value: license.expiresAt });
 */
export class License extends AstraResource<LicenseProps> {
  static readonly tfResourceType = "astra_license";
  readonly _astraType = License.tfResourceType;

  constructor(scope: Construct, id: string, props: LicenseProps) {
    super(scope, id, License.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["source"]);
  }

  /** In ISO 8601. Backups and restores stop then. */
  get expiresAt(): string {
    return this.getStringAttribute("expires_at");
  }
}
