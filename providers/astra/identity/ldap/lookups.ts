import { string } from "../../../plugin/schema";
import type { ItemOf } from "../../api/wire/kind";
import { LDAP_GROUPS, LDAP_USERS } from "../../api/wire/settings";
import { field, listSource, type Listing } from "../../core/define/data-source";
import { findsDn, sameIgnoringCase } from "../../inputs/dn";

type Entry = ItemOf<typeof LDAP_GROUPS>;

const entry: Listing<Entry>["fields"] = {
  cn: field(string, "The common name, in any case.", (it) => it.cn, sameIgnoringCase),
  dn: field(string, "The DN, in any case and spacing.", (it) => it.dn, findsDn),
};

const person: Listing<ItemOf<typeof LDAP_USERS>> = {
  kind: LDAP_USERS,
  describe: (it) => it.email,
  fields: {
    ...entry,
    email: field(string, "The email address, in any case.", (it) => it.email, sameIgnoringCase),
    first_name: field(string, "The given name.", (it) => it.firstName),
    last_name: field(string, "The family name.", (it) => it.lastName),
  },
};

export const ldapUsers = listSource(person, {
  name: "astra_ldap_users",
  description:
    "The people in the directory, whether or not they are Astra users. Their ids are not user ids. LDAP must be enabled.",
  filters: ["email", "cn", "dn"],
  example: 'email = "jo@example.com"',
});

export const ldapGroups = listSource(
  { kind: LDAP_GROUPS, describe: (it) => it.dn, fields: entry },
  {
    name: "astra_ldap_groups",
    description:
      "The groups in the directory, whether or not they were added to Astra. Their ids are not group ids. LDAP must be enabled.",
    filters: ["cn", "dn"],
    example: 'cn = "Engineering"',
  },
);
