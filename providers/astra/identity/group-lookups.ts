import { map, string } from "../../plugin/schema";
import { GROUPS, type Group } from "../api/wire/identity";
import { userLabels } from "../api/wire/labels";
import { field, listSource, lookupSource, type Listing } from "../core/define/data-source";
import { findsDn, sameIgnoringCase } from "../inputs/dn";
import { DN_KEY } from "./principals/find";

const listing: Listing<Group> = {
  kind: GROUPS,
  describe: (it) => it.authID,
  fields: {
    auth_id: field(string, "The DN, in any case and spacing.", (it) => it.authID, findsDn),
    name: field(string, "The name shown in Astra.", (it) => it.name, sameIgnoringCase),
    labels: field(map(string), "The labels, without Astra's own.", userLabels),
  },
};

export const groups = listSource(listing, {
  name: "astra_groups",
  description: "The LDAP groups that were added to Astra.",
  filters: ["auth_id", "name"],
  example: 'name = "Engineering"',
});

export const group = lookupSource(listing, {
  name: "astra_group",
  description: "One group, by DN.",
  key: { ...DN_KEY, argument: "auth_id" },
  example: 'auth_id = "CN=Engineering,OU=groups,DC=example,DC=com"',
});
