import { issueCertificate } from "../../lib/simulator";
import { base64 } from "../support/astra";
import { ldap } from "../support/blocks";
import { describeLifecycle } from "../support/lifecycle";

const credential = (astra: any, name: string) => astra.one("credential", { name }).id;

describeLifecycle({
  type: "astra_ldap_setting",
  kind: "setting",
  async prepare({ astra }) {
    for (const name of ["first", "second"])
      await astra.addCredential(name, { bindDn: name, password: "password" });
    await astra.post("certificate", { cert: base64((await issueCertificate("CA")).certificate) });
  },
  initial: (astra) => ({ ...ldap, secure_mode: undefined, credential_id: credential(astra, "first") }),
  created: {
    state: "valid",
    connectionHost: "ad.example.com",
    isEnabled: "true",
    secureMode: "LDAPS",
    port: 636,
    userBaseDN: ldap.user_base_dn,
  },
  steps: [
    {
      set: (astra) => ({ credential_id: credential(astra, "second") }),
      server: (astra) => ({ credentialId: credential(astra, "second") }),
    },
    {
      set: { user_base_dn: "OU=people,DC=example", group_base_dn: "OU=teams,DC=example" },
      server: { userBaseDN: "OU=people,DC=example", groupBaseDN: "OU=teams,DC=example" },
    },
    {
      set: {
        user_search_filter: "(objectClass=User)",
        group_search_filter: "(cn=astra*)",
        login_attribute: "userPrincipalName",
      },
      server: {
        userSearchFilter: "(objectClass=User)",
        groupSearchCustomFilter: "(cn=astra*)",
        loginAttribute: "userPrincipalName",
      },
    },
    { set: { secure_mode: "LDAP" }, server: { secureMode: "LDAP", port: 389 } },
    {
      set: { enabled: false, port: 3268, timeouts: { update: "1m" } },
      server: { isEnabled: "false", port: 3268 },
    },
    {
      set: {
        enabled: undefined,
        port: undefined,
        secure_mode: undefined,
        user_search_filter: undefined,
        group_search_filter: undefined,
        login_attribute: undefined,
        timeouts: undefined,
      },
      server: {
        isEnabled: "true",
        port: 636,
        secureMode: "LDAPS",
        userSearchFilter: "(objectClass=Person)",
        groupSearchCustomFilter: "",
        loginAttribute: "mail",
      },
    },
    { set: { connection_host: "AD.example.com" } },
    {
      set: { connection_host: "ad2.example.com", allow_reset: true },
      server: { connectionHost: "ad2.example.com", isEnabled: "true" },
      replaces: true,
    },
    { set: { allow_reset: undefined } },
  ],
  // It needs a real directory: see test/directory.
  testedElsewhere: ["preflight"],
  outside: {
    change: (astra) => astra.editLdap({ isEnabled: "false" }),
    attribute: "enabled",
    becomes: false,
  },
  async deleteOutside(astra) {
    await astra.editLdap({ isEnabled: "false" });
    await astra.editLdap({ connectionHost: "" });
  },
  importKey: "astra.account.ldap",
  checkDestroyed: (astra) =>
    expect(astra.ldap.currentConfig).toMatchObject({
      connectionHost: expect.stringMatching(/^ad/),
      isEnabled: "false",
    }),
});
