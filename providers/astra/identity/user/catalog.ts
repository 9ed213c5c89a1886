// How reports and the export treat a user.
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import type { User } from "../../api/wire/identity";
import type { Declaration } from "../../core/catalog/entry";
import { count } from "../../text/wording";
import { wasAddedAtLogin, ldapSettingIdIn, isUnboundLdapUser } from "../ldap/principal";
import { bindingsBy, USERS_TOKENS } from "../principals/cascades";
import { hasPassword } from "./password-attributes";
import { PROFILE_NAMES } from "./profile";

export const userDeclaration = {
  namedBy: ["email"],
  references: { ldap_setting_id: "astra_ldap_setting" },
  astrasOwn: wasAddedAtLogin,
  cascades: [USERS_TOKENS, bindingsBy("userID")],
  harmless: isUnboundLdapUser,
  meanings: {
    access: ["email", "enabled"],
    credentials: ["password", "auth_provider", "auth_id"],
    reissued: ["password"],
    // A refresh, a failed apply or an adoption copies a lock-out into state. So state cannot tell who disabled a user.
    givesBack: (_, live, planned) => planned.enabled !== false && (!live || live.enabled === false),
    // Whenever the seed is used, `password` changes too.
    neutral: [...PROFILE_NAMES, "first_password_seed", "require_password_change", "ldap_setting_id"],
  },
  unmanaged: "drift",
  problemOf: ({ state, enabled }: Fields) => (enabled && state === "suspended" ? "is suspended" : undefined),
  export: {
    lookup: true,
    label: ({ email }) => email.replace(/@[^@]*$/, ""),
    values: ({ id, authProvider }, { inventory, seed }) => ({
      first_password_seed: hasPassword(inventory, id) ? seed : null,
      ldap_setting_id: authProvider === "ldap" ? ldapSettingIdIn(inventory) : null,
    }),
    noteOnOwn: (amount) =>
      `Left out ${count(amount, "LDAP user")} whom Astra added at login as members of a group.`,
  },
} as const satisfies Declaration<Schema, User>;
