import { App, TerraformStack } from "cdktf";
import {
  AstraProvider,
  Certificate,
  LdapSetting,
  ManagedCluster,
  Role,
  Secret,
  User,
} from "cdktf-astra-control";
import type { Construct } from "constructs";

class AstraStack extends TerraformStack {
  constructor(scope: Construct, id: string) {
    super(scope, id);

    new AstraProvider(this, "astra", { strict: true });

    const ldap = new LdapSetting(this, "ldap", {
      connectionHost: process.env.LDAP_HOST ?? "ad.example.com",
      allowReset: process.env.ALLOW_LDAP_RESET === "true",
      caCertificate: new Certificate(this, "ca", { pemFile: "examples/main/ca.pem" }),
      bind: { dn: "svc-astra@example.com", password: Secret.fromEnv("LDAP_PASSWORD") },
      userBaseDn: "OU=users,DC=example,DC=com",
      groupBaseDn: "OU=groups,DC=example,DC=com",
    });
    ldap.addGroup("eng", { dn: "CN=Engineering,OU=groups,DC=example,DC=com" }).grant(Role.MEMBER);

    const prod = new ManagedCluster(this, "prod", {
      kubeconfig: Secret.fromFile("examples/main/prod.yaml"),
      defaultStorageClass: "ontap-gold",
    });
    ldap
      .addUser("auditor", { email: "auditor@example.com" })
      .grant(Role.VIEWER, { namespaces: [prod.namespace("payments")] });

    new User(this, "jo", { email: "jo@example.com", password: Secret.fromEnv("JO_PASSWORD") }).grant(
      Role.VIEWER,
    );
  }
}

const app = new App();
new AstraStack(app, "astra");
app.synth();
