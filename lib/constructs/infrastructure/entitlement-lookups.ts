import type { Construct } from "constructs";
import { AstraList, type LookupProps } from "../base/data-source";

const FIELDS = {
  product: "string",
  entitlementType: "string",
  value: "string",
  consumption: "string",
  licenseId: "string",
  expiresAt: "string",
} as const;

export interface DataAstraEntitlementsProps extends LookupProps {
  /** The exact product. @default any */
  readonly product?: string;
  /** What is counted. @default any */
  readonly entitlementType?: string;
}

/**
 * What the account's licences or subscriptions allow.
 *
 * @example
 * const found = new DataAstraEntitlements(this, "found");
 * new TerraformOutput(this, "entitlements", { value: found.items });
 */
export class DataAstraEntitlements extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_entitlements";

  constructor(scope: Construct, id: string, props: DataAstraEntitlementsProps = {}) {
    super(scope, id, { type: DataAstraEntitlements.tfResourceType, fields: FIELDS }, props, [
      "product",
      "entitlement_type",
    ]);
  }
}
