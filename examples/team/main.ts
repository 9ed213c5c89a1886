// State that a team shares in PostgreSQL, which also locks it during a deploy. Set PG_CONN_STR first.
import { App, PgBackend, TerraformStack } from "cdktf";
import { AstraProvider, Role, User } from "cdktf-astra-control";

const TEAM: Record<string, Role> = { operator: Role.ADMIN, developer: Role.MEMBER, auditor: Role.VIEWER };

const app = new App();
const stack = new TerraformStack(app, "team");

// Left unset, the connection string comes from PG_CONN_STR, so its password is never synthesized.
new PgBackend(stack, { connStr: "", schemaName: "astra" }).addOverride("conn_str", undefined);
new AstraProvider(stack, "astra", { strict: true });

for (const [name, role] of Object.entries(TEAM)) {
  new User(stack, name, { email: `${name}@example.com`, authProvider: "ldap" }).grant(role);
}

app.synth();
