import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, flag, reference, text } from "./shapes";

export const LICENSES = kind({
  noun: "licence",
  path: "core/v1/licenses",
  media: "license",
  twinsShare: ["licenseText"],
  version: "1.0",
  shape: z.object({
    ...common,
    licenseText: text,
    isEvaluation: flag(false),
    product: text,
    productSN: text,
    capacity: text,
    validUntilTimestamp: text,
  }),
});

export const ENTITLEMENTS = kind({
  noun: "entitlement",
  path: "core/v1/entitlements",
  media: "entitlement",
  version: "1.0",
  shape: z.object({
    ...common,
    product: text,
    entitlementType: text,
    entitlementValue: text,
    entitlementConsumption: text,
    sourceLicense: reference,
    validUntilTimestamp: text,
  }),
});

export type License = ItemOf<typeof LICENSES>;
