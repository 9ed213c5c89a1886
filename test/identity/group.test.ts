import { ENGINEERING } from "../support/blocks";
import { describeLifecycle } from "../support/lifecycle";

describeLifecycle({
  type: "astra_group",
  kind: "group",
  prepare: ({ astra }) => astra.pointLdapAt("ad.example.com"),
  initial: { auth_id: ENGINEERING },
  created: { authID: ENGINEERING.toLowerCase(), name: "Engineering" },
  steps: [
    { set: { name: "Builders" }, server: { name: "Builders" } },
    {
      set: { auth_id: "CN=Équipe\\, Paris,DC=example,DC=com" },
      server: { authID: "cn=équipe\\, paris,dc=example,dc=com" },
    },
    { set: { name: undefined }, server: { name: "Équipe, Paris" } },
    { set: (astra) => ({ ldap_setting_id: astra.ldap.id }) },
  ],
  outside: {
    change: (astra, group) => astra.put("group", group, { name: "Renamed" }),
    attribute: "name",
    becomes: "Renamed",
  },
  importKey: "cn=ÉQUIPE\\2C PARIS, dc=example, dc=com",
});
