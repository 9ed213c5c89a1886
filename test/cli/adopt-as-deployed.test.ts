// Deploys, loses the state and adopts. The two states must agree, and so must what removing all the code does.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { enterStack, runApp, useExample } from "../support/app";
import type { Astra } from "../support/astra";
import { succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

/** What only a deploy can know. docs/recovery.md has the same list. */
const UNKNOWABLE: Record<string, string[]> = {
  astra_credential: [
    "ldap_bind",
    "kubeconfig",
    "s3",
    "generic",
    "kubeconfig_server",
    "kubeconfig_fingerprint",
  ],
  astra_token: ["token", "value_sha256"],
  astra_license: ["source"],
  // Astra changes this by itself, after the deploy has stored it.
  astra_managed_cluster: ["in_use"],
};

const KINDS =
  "user group roleBinding token credential certificate cloud cluster managedCluster namespace storageClass bucket app schedule hookSource executionHook appMirror volume license setting otherSetting".split(
    " ",
  );

function comparable(state: any) {
  const resources = state.resources.filter(
    (it: any) => it.mode === "managed" && it.type.startsWith("astra_"),
  );
  const instances = resources.flatMap(({ module = "", type, name, provider, instances: all }: any) =>
    all.map(
      ({ index_key, attributes, dependencies = [], sensitive_attributes = [], schema_version }: any) => {
        const isKnowable = (attribute: string) => !UNKNOWABLE[type]?.includes(attribute);
        const marks = sensitive_attributes
          .filter(([step]: any) => isKnowable(step.value))
          .map(JSON.stringify)
          .sort();
        const values = Object.fromEntries(Object.entries(attributes).filter(([it]) => isKnowable(it)));
        return [
          `${module} ${type}.${name} ${index_key}`,
          { provider, schema_version, values, dependencies, marks },
        ];
      },
    ),
  );
  return { instances: Object.fromEntries(instances), outputs: state.outputs };
}

/** Returns what puts the account back as it is now. */
function saveAccount({ sim }: Astra) {
  // One clone keeps a row that two tables share as one object.
  const saved = structuredClone(KINDS.map((kind) => [kind, [...sim.account.table(kind)]] as const));
  return () => {
    for (const [kind, rows] of structuredClone(saved)) {
      sim.account.table(kind).clear();
      for (const [key, row] of rows) sim.account.table(kind).set(key, row);
    }
  };
}

const contentsOf = (astra: Astra) => ({
  ...Object.fromEntries(
    KINDS.map((kind) => [kind, astra.all(kind).map((it) => it.email ?? it.name ?? it.role)]),
  ),
  ldap: astra.ldap.currentConfig,
});

async function expectAdoptedAsDeployed(workspace: Workspace, stateFile: string, ...args: string[]) {
  const { astra } = workspace;
  const path = join(workspace.dir, stateFile);
  await workspace.apply();
  const deployed = readFileSync(path, "utf8");
  rmSync(path);
  astra.takeWrites();
  succeeded(await workspace.cli("adopt", "--auto-approve", ...args));
  const adopted = readFileSync(path, "utf8");
  expect(comparable(JSON.parse(adopted))).toEqual(comparable(JSON.parse(deployed)));
  await workspace.expectNoChanges();
  expect(astra.takeWrites()).toEqual([]);

  const restoreAccount = saveAccount(astra);
  const emptied = new Workspace(astra);
  emptied.provider = [{}, { alias: "second" }];
  await emptied.configure({});
  const outcomes = [];
  for (const state of [deployed, adopted]) {
    restoreAccount();
    writeFileSync(join(emptied.dir, "terraform.tfstate"), state);
    outcomes.push({ code: (await emptied.tryApply()).code, ...contentsOf(astra) });
  }
  expect(outcomes[1]).toEqual(outcomes[0]);
  return outcomes[0]!.code;
}

/** Takes out what needs a database or a directory: the state's backend, and another provider's command. */
function keepOnlyAstra({ dir }: Workspace, example: string) {
  const path = join(dir, `examples/${example}/main.ts`);
  writeFileSync(path, readFileSync(path, "utf8").replace(/^new (PgBackend.*|AfterChange[^]*?^\}\);)$/gm, ""));
}

test.each([
  ["main", "astra", 0],
  ["apps", "apps", 0],
  // Its removal is refused, since it would erase the standby's volumes.
  ["replication", "replication", 1],
  ["team", "team", 0],
  ["login-check", "login-check", 0],
])("the example %s", async (example, stack, code) => {
  const workspace = await Workspace.create();
  Object.assign(workspace.env, {
    ASTRA_LICENSE: "a licence",
    S3_ACCESS_KEY: "key-1",
    S3_SECRET_KEY: "secret-1",
  });
  if (example === "replication")
    for (const name of ["production", "recovery"]) await workspace.astra.addCluster(name, true);
  useExample(workspace, example);
  keepOnlyAstra(workspace, example);
  await runApp(workspace);
  await enterStack(workspace, stack);
  expect(await expectAdoptedAsDeployed(workspace, `terraform.${stack}.tfstate`)).toBe(code);
});

test("the example hcl, with modules, loops, sensitive values and outputs", async () => {
  const workspace = await Workspace.create();
  cpSync(join(ROOT, "examples/hcl"), workspace.dir, { recursive: true });
  workspace.files({
    "team/main.tf": `terraform {
        required_providers {
          astra = { source = "localhost/astra-control/astra" }
        }
      }
      variable "ids" {}
      resource "astra_role_binding" "all" {
        count            = length(var.ids)
        user_id          = var.ids[count.index]
        role             = "member"
        role_constraints = ["namespaces:kubernetesLabels='team=\${sensitive("web")}'.*"]
      }
      output "scopes" { value = astra_role_binding.all[*].scope }`,
    "more.tf": `provider "astra" { alias = "second" }
      variable "phone" {
        default   = "555 0100"
        sensitive = true
      }
      resource "astra_user" "all" {
        provider = astra.second
        for_each = toset(["Ann", "bo"])
        email    = "\${each.key}@example.com"
        phone    = var.phone
        labels   = { open = "a", closed = sensitive("b") }
      }
      locals { ids = [for user in astra_user.all : user.id] }
      module "team" {
        source     = "./team"
        for_each   = toset(["x"])
        ids        = local.ids
        depends_on = [astra_group.eng]
      }
      resource "astra_token" "ci" {
        user_id    = astra_user.jo.id
        name       = "ci"
        value_file = "ci.token"
        depends_on = [module.team]
      }
      output "constant" { value = 12345678901234567890123 }
      output "group" { value = { id = astra_group.eng.id, dn = astra_group.eng.auth_id } }
      output "scopes" { value = module.team["x"].scopes }
      output "namespace" { value = data.astra_namespace.payments.id }
      output "phone" {
        value     = astra_user.all["bo"].phone
        sensitive = true
      }`,
  });
  await workspace.init();
  expect(await expectAdoptedAsDeployed(workspace, "terraform.tfstate", "--dir", ".")).toBe(0);
});
