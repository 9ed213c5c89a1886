// How reports and the export treat a user.
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import type { User } from "../../api/wire/identity";
import type { Declaration } from "../../core/catalog/entry";
import { switchedBy } from "../../core/guards/restored-access";
import { count } from "../../text/wording";
import { wasAddedAtLogin, ldapSettingIdIn, isUnboundLdapUser } from "../ldap/principal";
import { hasPassword } from "./password-attributes";
import { PROFILE_NAMES } from "./profile";

export const userDeclaration = {
  namedBy: ["email"],
  references: { ldap_setting_id: "astra_ldap_setting" },
  astrasOwn: wasAddedAtLogin,
  harmless: isUnboundLdapUser,
  meanings: {
    access: ["email", "enabled"],
    credentials: ["password", "auth_provider", "auth_id"],
    reissued: ["password"],
    givesBack: switchedBy("enabled"),
    neutral: [...PROFILE_NAMES, "require_password_change", "ldap_setting_id"],
  },
  unmanaged: "drift",
  problemOf: ({ state, enabled }: Fields) => (enabled && state === "suspended" ? "is suspended" : undefined),
  export: {
    lookup: true,

    label: ({ email }) => email.replace(/@[^@]*$/, ""),
    values: ({ id, authProvider }, { inventory, secret }) => ({
      password: hasPassword(inventory, id) ? secret("password") : null,
      ldap_setting_id: authProvider === "ldap" ? ldapSettingIdIn(inventory) : null,
    }),
    noteOnOwn: (amount) =>
      `Left out ${count(amount, "LDAP user")} whom Astra added at login as members of a group.`,
  },
} as const satisfies Declaration<Schema, User>;
