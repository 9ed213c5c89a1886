import { string } from "../../plugin/schema";
import type { ItemOf } from "../api/wire/kind";
import { ENTITLEMENTS } from "../api/wire/licenses";
import { orNull } from "../core/attributes";
import { field, idField, listSource } from "../core/define/data-source";

export const entitlements = listSource<ItemOf<typeof ENTITLEMENTS>>(
  {
    kind: ENTITLEMENTS,
    describe: (it) => `${it.product} ${it.entitlementType}`,
    fields: {
      product: field(string, "The product.", (it) => it.product),
      entitlement_type: field(string, "What is counted.", (it) => it.entitlementType),
      value: field(string, "How much is allowed.", (it) => it.entitlementValue),
      consumption: field(string, "How much is used.", (it) => orNull(it.entitlementConsumption)),
      license_id: idField("The licence that gives it, if any.", (it) => it.sourceLicense),
      expires_at: field(string, "When it ends, in ISO 8601.", (it) => orNull(it.validUntilTimestamp)),
    },
  },
  {
    name: "astra_entitlements",
    description: "What the account's licences or subscriptions allow, and how much of it is used.",
    filters: ["product", "entitlement_type"],
    example: "",
  },
);
