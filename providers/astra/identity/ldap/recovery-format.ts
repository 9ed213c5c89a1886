// What a recovery file holds. Every later release must read it.
import * as z from "zod/mini";
import { groupBy } from "../../api/group-by";
import { principalOf, type RoleBinding } from "../../api/wire/identity";
import type { Item } from "../../api/wire/kind";
import { isMadeByTerraform, userLabels } from "../../api/wire/labels";
import type { Principals } from "./casualties";

export const RECOVERY_FORMAT = "cdktf-astra-control/ldap-recovery/1";

const texts = z.record(z.string(), z.string());
const shared = {
  labels: texts,
  /** Terraform made it, or deleted it through its own resource. */
  managed: z.boolean(),
};
const bindings = z.array(z.object({ ...shared, role: z.string(), roleConstraints: z.array(z.string()) }));

export const recoveryShape = z.object({
  format: z.literal(RECOVERY_FORMAT),
  createdAt: z.string(),
  endpoint: z.string(),
  accountId: z.string(),
  setting: texts,
  users: z.array(
    z.object({
      ...shared,
      email: z.string(),
      authID: z.string(),
      enabled: z.boolean(),
      suspended: z.boolean(),
      profile: z.object({
        firstName: z.optional(z.string()),
        lastName: z.optional(z.string()),
        companyName: z.optional(z.string()),
        phone: z.optional(z.string()),
        postalAddress: z.optional(texts),
      }),
      bindings,
    }),
  ),
  groups: z.array(z.object({ ...shared, authID: z.string(), name: z.string(), bindings })),
});

export type Recovery = z.infer<typeof recoveryShape>;
export type RecordedUser = Recovery["users"][number];
export type RecordedGroup = Recovery["groups"][number];
export type RecordedBinding = RecordedUser["bindings"][number];

/** Astra sends "" for what is unset, and refuses it in a request. */
const filled = (fields: Readonly<Record<string, string>>): Record<string, string> =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== ""));

export function recordPrincipals(
  { users, groups, bindings: all }: Principals,
  deletedByTerraform: ReadonlySet<string>,
): Pick<Recovery, "users" | "groups"> {
  const held = groupBy(all, principalOf);
  const marks = (item: Item): Pick<RecordedBinding, "labels" | "managed"> => ({
    labels: userLabels(item),
    managed: deletedByTerraform.has(item.id) || isMadeByTerraform(item),
  });
  const recordBinding = (binding: RoleBinding): RecordedBinding => ({
    role: binding.role,
    roleConstraints: binding.roleConstraints,
    ...marks(binding),
  });
  const bindingsOf = ({ id }: Item): RecordedBinding[] => held.get(id)?.map(recordBinding) ?? [];
  return {
    users: users.map((user) => {
      const { email, authID, firstName, lastName, companyName, phone } = user;
      const address = filled(user.postalAddress ?? {});
      const postalAddress = Object.keys(address).length > 0 ? address : undefined;
      return {
        email,
        authID,
        enabled: user.isEnabled,
        suspended: user.state === "suspended",
        profile: { ...filled({ firstName, lastName, companyName, phone }), postalAddress },
        ...marks(user),
        bindings: bindingsOf(user),
      };
    }),
    groups: groups.map((it) => ({
      authID: it.authID,
      name: it.name,
      ...marks(it),
      bindings: bindingsOf(it),
    })),
  };
}
