import { join } from "node:path";
import { TerraformResource } from "cdktf";
import * as astra from "../../lib";
import { ROOT } from "../../scripts/engine";
import { addTypes, linkPackages, synth } from "../support/app";
import { scratchFolder, start, writeFiles } from "../support/process";

const SETUP = `
const { ApiToken, DataAstraApp, DataAstraCluster, DataAstraNamespaces, Group, HookScript, ManagedApp, ManagedCluster, Namespace, Role, RoleBinding, Secret, User } = astra;
const user = new User(stack, "jo", { email: "jo@example.com" });
const group = new Group(stack, "eng", { dn: "CN=Eng,DC=example" });
const found = new DataAstraCluster(stack, "found", { name: "prod" });
const prod = new ManagedCluster(stack, "prod", { kubeconfig: Secret.fromFile("prod.yaml") });
const shop = new DataAstraApp(stack, "shop", { name: "shop" });
const script = new HookScript(stack, "script", { source: "sync" });
const people = astra.addPeople(stack, "people.csv");
const role = Role.VIEWER;
`;

const RIGHT = [
  'new RoleBinding(stack, "a", { user, role })',
  'new RoleBinding(stack, "b", { group: Group.fromDn(stack, "other", "CN=Other,DC=example"), role })',
  'new RoleBinding(stack, "c", { user: { id: "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11" }, role })',
  'new RoleBinding(stack, "d", { user: anyReference, role })',
  'new RoleBinding(stack, "e", { user: foreign, role })',
  'new ApiToken(stack, "f", { user: people.sam, name: "reports" })',
  '[found, prod, prod.cluster].map((cluster, n) => new ManagedApp(stack, `app${n}`, { cluster, namespaces: ["web"] }))',
  'new ManagedCluster(stack, "g", { cluster: found })',
  'new DataAstraNamespaces(stack, "h", { cluster: prod })',
  "shop.protect({ daily: { backups: 7 } })",
  'shop.addHook("freeze", { script, action: "backup", stage: "pre" })',
];

const WRONG: [string, string][] = [
  [
    'new RoleBinding(stack, "x", { user: group, role })',
    'user is "main/eng", which is an astra_group. It must be an astra_user.',
  ],
  [
    'new RoleBinding(stack, "x", { group: User.fromEmail(stack, "y", "y@a.b"), role })',
    "must be an astra_group",
  ],
  ['new ApiToken(stack, "x", { user: user.grant(role), name: "reports" })', "is an astra_role_binding"],
  [
    'new ManagedCluster(stack, "x", { cluster: shop })',
    "must be an astra_cluster or an astra_managed_cluster",
  ],
  ['new DataAstraNamespaces(stack, "x", { cluster: shop })', "is an astra_app"],
  ['user.grant(role, { namespaces: [Namespace.byName("web", { cluster: group })] })', "is an astra_group"],
  ["shop.protect({ daily: { backups: 7, bucket: prod } })", "must be an astra_bucket"],
  ['shop.addHook("x", { script: shop, action: "backup", stage: "pre" })', "must be an astra_hook_source"],
];

const folder = scratchFolder();
writeFiles(folder, { "people.csv": "email,role\nsam@example.com,viewer" });

const synthOf = (lines: string[]) =>
  synth((stack) => {
    const foreign = new TerraformResource(stack, "foreign", { terraformResourceType: "terraform_data" });
    Object.assign(foreign, { id: foreign.getStringAttribute("id") });
    const run = new Function(
      "astra",
      "stack",
      "foreign",
      `${SETUP} const anyReference = user; ${lines.join(";")}`,
    );
    run(astra, stack, foreign);
  }, folder).json;

test("every right pairing synthesizes, and a look-up of an app takes schedules and hooks", () => {
  const { resource } = synthOf(RIGHT);
  const children = [resource.astra_schedule, resource.astra_execution_hook].flatMap(Object.values);
  expect(children.map((it) => it.app_id)).toEqual(Array(2).fill("${data.astra_app.shop.id}"));
});

test.each(WRONG)("synth refuses %s", (line, error) => {
  expect(() => synthOf([line])).toThrow(error);
});

test("the compiler refuses each wrong pairing, and no right one", async () => {
  linkPackages(folder);
  await addTypes(folder);
  const program = `import * as astra from "cdktf-astra-control";
import type { TerraformResource, TerraformStack } from "cdktf";
declare const stack: TerraformStack, anyReference: astra.Reference, foreign: TerraformResource & { id: string };
${SETUP}
${[...RIGHT, ...WRONG.map(([line]) => `// @ts-expect-error\n${line}`)].join(";\n")}`;
  writeFiles(folder, { "main.ts": program });
  const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "--noEmit", "--strict", "--skipLibCheck"];
  expect(
    await start(process.execPath, [...tsc, "--module", "node16", "main.ts"], folder, {}).done,
  ).toMatchObject({ code: 0, stdout: "" });
});
