// The CDKTF app whose deploy is timed: `astra N`, or `vault N FOLDER` with the folder of Vault's constructs. Each loads only its own.
import { createRequire } from "node:module";
import { App, TerraformStack, type TerraformResource } from "cdktf";

type Constructs = Record<string, new (scope: unknown, id: string, props: object) => TerraformResource>;

const [kind, size, folder = ""] = process.argv.slice(2);
const load = createRequire(__filename);
const app = new App();
const stack = new TerraformStack(app, "bench");
const emails = Array.from({ length: Number(size) / 2 }, (_, index) => `user${index}@example.com`);

function addAstra(): void {
  const { AstraProvider, Role, User } = load("cdktf-astra-control") as typeof import("cdktf-astra-control");
  new AstraProvider(stack, "astra");
  emails.forEach((email, index) => new User(stack, `u${index}`, { email }).grant(Role.VIEWER));
}

/** Loading each class from its own module is the quickest way that the package offers. */
function vaultClass(module: string, name: string): Constructs[string] {
  const found = (load(`${folder}/lib/${module}`) as Constructs)[name];
  if (!found) throw new Error(`Vault's constructs have no ${name}.`);
  return found;
}

function addVault(): void {
  const Entity = vaultClass("identity-entity", "IdentityEntity");
  const Policies = vaultClass("identity-entity-policies", "IdentityEntityPolicies");
  new (vaultClass("provider", "VaultProvider"))(stack, "vault", {});
  // The constructs pin an older release than the one that the other figures use.
  stack.addOverride("terraform.required_providers.vault.version", ">= 5.6.0");
  emails.forEach((name, index) => {
    const entity = new Entity(stack, `u${index}`, { name, externalPolicies: true });
    new Policies(entity, "role", { entityId: entity.getStringAttribute("id"), policies: ["viewer"] });
  });
}

(kind === "astra" ? addAstra : addVault)();
app.synth();
