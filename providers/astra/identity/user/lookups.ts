import { bool, map, string } from "../../../plugin/schema";
import { USERS, type User } from "../../api/wire/identity";
import { userLabels } from "../../api/wire/labels";
import { field, listSource, lookupSource, type Listing } from "../../core/define/data-source";
import { sameIgnoringCase } from "../../inputs/dn";
import { EMAIL_KEY } from "../principals/find";

const listing: Listing<User> = {
  kind: USERS,
  describe: (it) => it.email,
  fields: {
    email: field(string, "The login name, in any case.", (it) => it.email, sameIgnoringCase),
    first_name: field(string, "The given name.", (it) => it.firstName),
    last_name: field(string, "The family name.", (it) => it.lastName),
    auth_provider: field(
      string,
      "`local`, `ldap` or `cloud-central`.",
      (it) => it.authProvider,
      sameIgnoringCase,
    ),
    auth_id: field(string, "An LDAP user's DN, or a local user's email.", (it) => it.authID),
    enabled: field(bool, "Whether the user can log in.", (it) => it.isEnabled),
    labels: field(map(string), "The labels, without Astra's own.", userLabels),
  },
};

export const users = listSource(listing, {
  name: "astra_users",
  description: "The account's users.",
  filters: ["email", "auth_provider", "enabled"],
  example: 'auth_provider = "ldap"',
});

export const user = lookupSource(listing, {
  name: "astra_user",
  description: "One user, by email.",
  key: { ...EMAIL_KEY, argument: "email" },
  example: 'email = "jo@example.com"',
});
