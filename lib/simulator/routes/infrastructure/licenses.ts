// The real format is not published, so any text is a licence. JSON may state its serialNumber and validUntil.
import { z } from "zod";
import type { Fields } from "../../core/account";
import { invalidField, Problem } from "../../core/problem";
import { FULL_QUERY, UNPAGED_QUERY } from "../../core/query";
import { mount, uuid, type Api } from "../../core/rest";

const PRODUCT = "Astra Control Center";
const DAY_MS = 86_400_000;

const inDays = (days: number): string => new Date(Date.now() + days * DAY_MS).toISOString();

const stated = z.object({
  serialNumber: z.string().default("320000123"),
  validUntil: z.string().default(() => inDays(365)),
});

function factsIn(licenseText: string): Fields {
  let facts = stated.parse({});
  try {
    facts = stated.parse(JSON.parse(Buffer.from(licenseText, "base64").toString().trim()));
  } catch {
    // The text is not JSON, so the defaults apply.
  }
  if (Date.parse(facts.validUntil) < Date.now()) throw new Problem(409, 23, "The licence has expired.");
  return {
    licenseText,
    isEvaluation: "false",
    product: PRODUCT,
    capacity: "9600",
    productSN: facts.serialNumber,
    validUntilTimestamp: facts.validUntil,
  };
}

export function licenses(api: Api): void {
  const { account } = api;
  const table = account.defineTable("license", ["1.0"]);
  const entitlements = account.defineTable("entitlement", ["1.0"]);

  /** The built-in evaluation licence is there whenever no other is. */
  function refresh(): undefined {
    if (table.where({ isEvaluation: "false" }).length > 0) table.deleteWhere({ isEvaluation: "true" });
    else if (table.size === 0)
      table.add({
        licenseText: btoa("evaluation"),
        isEvaluation: "true",
        product: PRODUCT,
        productSN: "evaluation",
        capacity: "4800",
        validUntilTimestamp: inDays(90),
      });
    entitlements.clear();
    for (const { id: sourceLicense, product, capacity: entitlementValue, validUntilTimestamp } of table.all())
      entitlements.add({
        product,
        entitlementType: "capacity",
        entitlementValue,
        entitlementConsumption: "0",
        sourceLicense,
        validUntilTimestamp,
      });
  }
  refresh();

  const fields = { licenseText: z.base64().min(1), allocation: uuid.optional() };
  mount(api, {
    paths: ["core/v1/licenses"],
    table,
    query: UNPAGED_QUERY,
    post: fields,
    create({ licenseText, allocation }) {
      if (allocation && allocation !== account.id)
        throw invalidField("allocation", "must be the account's id");
      return factsIn(licenseText);
    },
    created: refresh,
    put: fields,
    update(license, { licenseText, allocation }) {
      if (allocation !== account.id) throw invalidField("allocation", "must be the account's id");
      if (licenseText !== license.licenseText) Object.assign(license, factsIn(licenseText));
      refresh();
    },
    remove({ id, isEvaluation }) {
      if (isEvaluation === "true")
        throw new Problem(403, 163, "The built-in evaluation licence cannot be deleted.");
      table.delete(id);
      refresh();
    },
  });
  mount(api, { paths: ["core/v1/entitlements"], table: entitlements, query: FULL_QUERY });
}
