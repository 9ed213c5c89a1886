// Checks that the directory still accepts a login whenever the LDAP setting changes.
import { App, TerraformStack } from "cdktf";
import { AfterChange, AstraProvider, Certificate, LdapSetting, Secret } from "cdktf-astra-control";

const app = new App();
const stack = new TerraformStack(app, "login-check");
new AstraProvider(stack, "astra", { strict: true });

const bindDn = "svc-astra@example.com";
const ldap = new LdapSetting(stack, "ldap", {
  connectionHost: "ad.example.com",
  caCertificate: new Certificate(stack, "ca", { pemFile: "examples/main/ca.pem" }),
  bind: { dn: bindDn, password: Secret.fromEnv("LDAP_PASSWORD") },
  userBaseDn: "OU=users,DC=example,DC=com",
  groupBaseDn: "OU=groups,DC=example,DC=com",
  userSearchFilter: process.env.LDAP_USER_FILTER ?? "(objectClass=Person)",
});

new AfterChange(stack, "login-check", {
  resources: [ldap],
  // LDAP_PASSWORD comes from the deploy's own environment, so it is never synthesized.
  command: 'printf %s "${LDAP_PASSWORD}" | ldapwhoami -x -H "ldaps://${HOST}" -D "${BIND_DN}" -y /dev/stdin',
  environment: { HOST: ldap.connectionHost, BIND_DN: bindDn, LDAPTLS_CACERT: "examples/main/ca.pem" },
});

app.synth();
