import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ManagedCluster, Secret } from "../../lib";
import { catalog } from "../../providers/astra/catalog";
import { linkPackages, enterStack, useStack } from "../support/app";
import { kubeconfig } from "../support/astra";
import { localUser } from "../support/blocks";
import { deployEveryType, jsonOf } from "../support/every-type";
import { deployed } from "../support/people";
import { readJson, start, succeeded } from "../support/process";
import { CLI, expectOneError, ref, Workspace } from "../support/workspace";

const adopt = (workspace: Workspace) => workspace.cli("adopt", "--dir", ".", "--auto-approve");
const idsIn = (workspace: Workspace) =>
  Object.fromEntries(Object.entries(workspace.state()).map(([address, { id }]) => [address, id]));

test("every type comes back into a lost state, with no write, and the next apply creates and deletes nothing", async () => {
  const { workspace, edited } = await deployEveryType();
  const { astra } = workspace;
  await workspace.apply(
    edited({
      "astra_user.jo": { password: { env: "OTHER_PASSWORD", version: 2 } },
      "astra_token.filed": {
        user_id: ref("astra_user.jo.id"),
        name: "filed",
        value_file: "a.token",
        version: 3,
      },
    }),
  );
  const ids = idsIn(workspace);
  expect(new Set(Object.keys(ids).map((it) => it.split(".")[0]))).toEqual(
    new Set(catalog.map(({ name }) => name)),
  );
  workspace.forgetState();
  astra.takeWrites();

  const { code, stdout } = await workspace.cli("drift", "--dir", ".");
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/run cdktf-astra adopt.*Nothing could be compared/s),
  ]);
  expect(stdout).not.toMatch("No drift");
  const refused = await workspace.tryApply();
  expect(refused.text).toMatch("already exists");
  expect(await workspace.cli("adopt", "--dir", ".")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Not approved"),
  });
  expect(workspace.state()).toEqual({});

  expect(succeeded(await adopt(workspace)).stdout).toMatch(
    `${Object.keys(ids).length} objects to adopt, 0 left, 0 not in Astra.`,
  );
  expect(idsIn(workspace)).toEqual(ids);
  expect((await workspace.plan()).actions).toEqual({});
  expect(succeeded(await adopt(workspace)).stdout).toMatch("0 objects to adopt");
  await workspace.apply();
  expect(astra.takeWrites()).toEqual([]);
});

test("references are followed through modules, loops and look-ups that wait, and other state is kept exactly", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const head =
    'terraform {\n required_providers {\n astra = { source = "localhost/astra-control/astra" }\n }\n}\n';
  workspace.files({
    "team/main.tf": `${head}variable "ids" {}
      resource "astra_role_binding" "all" {\n for_each = var.ids\n user_id = each.value\n role = "viewer"\n }`,
    "main.tf": `${head}provider "astra" { alias = "a" }
      resource "terraform_data" "big" { input = 12345678901234567890123 }
      resource "astra_user" "all" {\n provider = astra.a\n count = 2\n email = "u\${count.index}@example.com"\n }
      resource "astra_user" "last" {\n provider = astra.a\n email = "u2@example.com"\n }
      data "astra_user" "last" {\n provider = astra.a\n email = astra_user.last.email\n }
      module "team" {
        for_each = toset(["x"])
        source = "./team"
        providers = { astra = astra.a }
        ids = { first = lower(astra_user.all[0].id), missing = astra_user.all[1].id, last = data.astra_user.last.id }
      }`,
  });
  await workspace.init();
  await workspace.apply(undefined, "-target=terraform_data.big");
  for (const name of ["u0", "u2"]) await astra.addUser(`${name}@example.com`, "viewer");

  expect(succeeded(await adopt(workspace)).text).toMatch(
    /"last"\] has a value that is not known.*Adopted 3 objects.*Adopted 1 object/,
  );
  expect((await workspace.plan()).actions).toEqual({
    "astra_user.all[1]": "create",
    'module.team["x"].astra_role_binding.all["missing"]': "create",
  });
  expect(readFileSync(join(workspace.dir, "terraform.tfstate"), "utf8")).toMatch("12345678901234567890123");
});

test("what is ambiguous, contested or would be replaced is listed and left, and a failure can be run again", async () => {
  const workspace = await Workspace.create();
  const { astra, sim } = workspace;
  const cluster = await astra.addCluster("prod", true);
  const [jo, sam, al] = await Promise.all(
    ["jo", "sam", "al"].map((it) => astra.addUser(`${it}@example.com`, "viewer")),
  );
  const candidates = [astra.roleOf(jo.email).id, (await astra.bind(jo, "member")).id];
  const exact = await astra.bind(sam, "admin");
  await astra.addSchedule(await astra.addApp("shop", "payments"));
  await workspace.configure({
    ...localUser("jo", "admin"),
    ...localUser("sam", "admin"),
    "astra_role_binding.one": { user_id: al.id, role: "admin" },
    "astra_role_binding.two": { user_id: al.id, role: "member" },
    "astra_app.shop": { name: "shop", cluster_id: cluster.id, namespaces: [{ name: "web" }] },
    "astra_schedule.daily": { app_id: ref("astra_app.shop.id"), granularity: "daily", hour: 2 },
  });
  sim.inject({ path: "settings", status: 403, times: Infinity });
  expect((await adopt(workspace)).code).toBe(1);
  sim.clearFaults();

  const { code, text } = await adopt(workspace);
  expect([code, text]).toEqual([2, expect.stringContaining("3 objects to adopt, 4 left, 1 not in Astra")]);
  expect(text).toMatch(`role binding jo@example.com (astra_role_binding.jo) fits several objects`);
  for (const id of candidates) expect(text).toMatch(`${id}, with role:`);
  expect(text.match(/fits the same object as another/g)).toHaveLength(2);
  expect(text).toMatch(/app shop \S+ would be replaced.*with namespaces: name=payments/);
  expect(idsIn(workspace)).toEqual({
    "astra_user.jo": jo.id,
    "astra_user.sam": sam.id,
    "astra_role_binding.sam": exact.id,
  });
});

const TWO_STACKS = `
const { App, TerraformStack } = require("cdktf");
const { AstraProvider, RoleBinding, User } = require("cdktf-astra-control");
const app = new App();
const [people, roles] = ["people", "roles"].map((name) => new TerraformStack(app, name));
for (const stack of [people, roles]) new AstraProvider(stack, "astra");
new RoleBinding(roles, "jo", { user: new User(people, "jo", { email: "jo@example.com" }), role: "viewer" });
if (process.env.TWICE) {
  const again = new User(roles, "again", { email: "jo@example.com" });
  if (process.env.TWICE === "imported") again.importFrom("jo@example.com");
}
app.synth();
`;

test("references are followed across stacks, and an object that another stack holds is left, or else reported", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addUser("jo@example.com", "viewer");
  linkPackages(workspace.dir);
  workspace.files({ "cdktf.json": '{ "app": "node main.js" }', "main.js": TWO_STACKS });
  expect(succeeded(await workspace.cli("adopt", "--auto-approve")).stdout).toMatch("Adopted 2 objects");
  await enterStack(workspace, "roles");
  expect((await workspace.plan()).actions).toEqual({});

  workspace.env.TWICE = "declared";
  expect(await workspace.cli("adopt", "r*", "--auto-approve")).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("is held by another resource"),
  });
  workspace.env.TWICE = "imported";
  const shared = { kind: "user", name: "jo@example.com", id, stacks: ["people", "roles"] };
  expect((await jsonOf(workspace, "review")).shared).toMatchObject([shared]);
  await workspace.apply();
  expect((await jsonOf(workspace, "drift")).warnings).toMatchObject([shared]);
});

describe("a cluster that Astra has already", () => {
  async function withCluster() {
    const workspace = await Workspace.create();
    const cluster = await workspace.astra.addCluster("prod", true);
    workspace.astra.takeWrites();
    workspace.files(
      Object.fromEntries(["prod", "lab"].map((it) => [`${it}.yaml`, JSON.stringify(kubeconfig(it))])),
    );
    const added = (name: string, cluster = {}, file = `${name}.yaml`) => ({
      [`astra_credential.${name}`]: { name: `new-${name}`, kubeconfig: { source: { file } } },
      [`astra_cluster.${name}`]: { credential_id: ref(`astra_credential.${name}.id`), ...cluster },
    });
    return { workspace, cluster, added };
  }

  test("is refused before any write, with the look-up first, and adopt takes it once its name confirms it", async () => {
    const { workspace, cluster, added } = await withCluster();
    for (const blocks of [added("lab", { name: "prod" }), { ...added("lab"), ...added("prod") }])
      expectOneError(
        await workspace.tryApply(blocks),
        /The cluster prod already exists.*look it up.*cdktf-astra adopt/,
      );
    expect(await adopt(workspace)).toMatchObject({
      code: 2,
      text: expect.stringMatching(
        /may not be the one at https:..prod.example.com.*give the cluster the name "prod"/,
      ),
    });
    expect(workspace.state()).toEqual({});
    await workspace.configure({ ...added("lab"), ...added("prod", { name: "prod" }) });
    succeeded(await adopt(workspace));
    expect(idsIn(workspace)).toEqual({
      "astra_cluster.prod": cluster.id,
      "astra_credential.prod": cluster.credentialID,
    });
    expect(workspace.astra.takeWrites()).toEqual([]);
    expect((await workspace.plan()).actions).toEqual({
      "astra_cluster.lab": "create",
      "astra_credential.lab": "create",
    });
  });

  test("is not confused with another cluster whose kubeconfig has the same name", async () => {
    const { workspace, added } = await withCluster();
    const other = {
      ...kubeconfig("prod"),
      clusters: [{ name: "prod", cluster: { server: "https://other.example.com" } }],
    };
    workspace.files({ "other.yaml": JSON.stringify(other) });
    await workspace.configure(added("other", { name: "other" }));
    await adopt(workspace);
    expect(workspace.state()).toEqual({});
    await workspace.apply();
    expect(workspace.astra.all("cluster").map((it) => it.name)).toEqual(["prod", "other"]);
  });

  test("is a guess with all that is on it, which only a person's yes adopts", async () => {
    const { workspace, cluster, added } = await withCluster();
    const app = await workspace.astra.addApp("shop");
    const user = await workspace.astra.addUser("jo@example.com");
    await workspace.configure({
      ...added("prod"),
      "astra_managed_cluster.prod": { cluster_id: ref("astra_cluster.prod.id") },
      "astra_app.shop": {
        name: "shop",
        cluster_id: ref("astra_managed_cluster.prod.id"),
        namespaces: [{ name: "web" }],
      },
      "astra_user.jo": { email: user.email },
      "output.app": { value: ref("astra_app.shop.id") },
    });
    const answer = (lines: string) =>
      start("sh", ["-c", `printf '${lines}' | node "${CLI}" adopt --dir .`], workspace.dir, workspace.env)
        .done;
    const declined = await answer("yes\\nno\\n");
    expect([declined.code, declined.text]).toEqual([
      2,
      expect.stringContaining("1 object to adopt, 4 only guessed"),
    ]);
    expect([idsIn(workspace), readJson(join(workspace.dir, "terraform.tfstate")).outputs]).toEqual([
      { "astra_user.jo": user.id },
      {},
    ]);
    expect(succeeded(await answer("yes\\n")).text).toMatch(
      "the one at https://prod.example.com, and does no other",
    );
    expect(idsIn(workspace)).toMatchObject({
      "astra_credential.prod": cluster.credentialID,
      "astra_managed_cluster.prod": cluster.id,
      "astra_app.shop": app.id,
    });
  });

  test.each([
    ["in its kubeconfig", {}],
    ["in the code", { name: "lab" }],
  ])("is a guess if its credential's name fits, but the cluster has another name %s", async (_, named) => {
    const { workspace, added } = await withCluster();
    const blocks = added("lab", named);
    await workspace.configure({
      ...blocks,
      "astra_credential.lab": { ...blocks["astra_credential.lab"], name: "prod" },
    });
    const { code, text } = await adopt(workspace);
    expect([code, workspace.state()]).toEqual([2, {}]);
    expect(text).toMatch("Astra's cluster prod may not be the one at https://lab.example.com");
  });

  test("is found by its name, though its kubeconfig has the name of another", async () => {
    const { workspace, added } = await withCluster();
    const second = await workspace.astra.addCluster("second");
    await workspace.configure(added("it", { name: "second" }, "prod.yaml"));
    succeeded(await adopt(workspace));
    expect(idsIn(workspace)).toEqual({
      "astra_cluster.it": second.id,
      "astra_credential.it": second.credentialID,
    });
    expect((await workspace.plan()).actions).toEqual({});
  });

  test("is found through a kubeconfig with a relative path in a CDKTF project", async () => {
    const { workspace, cluster } = await withCluster();
    linkPackages(workspace.dir);
    const program = `const { App, TerraformStack } = require("cdktf");
      const { AstraProvider, ManagedCluster, Secret } = require("cdktf-astra-control");
      const app = new App();
      const stack = new TerraformStack(app, "main");
      new AstraProvider(stack, "astra");
      new ManagedCluster(stack, "prod", { kubeconfig: Secret.fromFile("prod.yaml") });
      app.synth();`;
    workspace.files({ "cdktf.json": '{ "app": "node main.js" }', "main.js": program });
    succeeded(await start("sh", ["-c", `echo yes | node "${CLI}" adopt`], workspace.dir, workspace.env).done);
    const ids = Object.values(workspace.state(join(workspace.dir, "terraform.main.tfstate"))).map(
      ({ id }) => id,
    );
    expect(ids.sort()).toEqual([cluster.id, cluster.id, cluster.credentialID].sort());
  });

  test("is imported with its credential by ManagedCluster.importFrom", async () => {
    const { workspace } = await withCluster();
    await useStack(workspace, (stack) =>
      new ManagedCluster(stack, "prod", { kubeconfig: Secret.fromFile("prod.yaml") }).importFrom("prod"),
    );
    expect((await workspace.apply()).text).toMatch(
      /3 to import, 0 to add, 0 to change.*The credential prod keeps its name/,
    );
    expect(workspace.astra.takeWrites()).toEqual([]);
  });
});

test("a bucket that Astra has already is refused before any write", async () => {
  const key = { env: "OTHER_PASSWORD" };
  const workspace = await deployed({
    "astra_credential.s3": { name: "s3", s3: { access_key: key, secret_key: key } },
    "astra_bucket.it": {
      provider_type: "aws",
      server_url: "s3.example.com",
      bucket_name: "b",
      name: "Backups",
      credential_id: ref("astra_credential.s3.id"),
    },
  });
  rmSync(join(workspace.dir, "terraform.tfstate"));
  expectOneError(await workspace.tryApply(), "The bucket Backups already exists", "cdktf-astra adopt");
  expect(workspace.astra.takeWrites()).toEqual([]);
});
