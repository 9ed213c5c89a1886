// State that a team shares in PostgreSQL, which also locks it during a deploy. Set PG_CONN_STR first.
import { App, PgBackend, TerraformStack, type PgBackendConfig } from "cdktf";
import { AstraProvider, Role, User } from "cdktf-astra-control";

const TEAM: Record<string, Role> = { operator: Role.ADMIN, developer: Role.MEMBER, auditor: Role.VIEWER };

const app = new App();
const stack = new TerraformStack(app, "team");

// Left out, the connection string comes from PG_CONN_STR, so its password is never synthesized. An empty one would not do:
// it is copied into each stack that refers to this one, and some engines then connect to the local machine.
new PgBackend(stack, { schemaName: "astra" } as PgBackendConfig);
new AstraProvider(stack, "astra", { strict: true });

for (const [name, role] of Object.entries(TEAM)) {
  new User(stack, name, { email: `${name}@example.com`, authProvider: "ldap" }).grant(role);
}

app.synth();
