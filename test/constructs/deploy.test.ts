import { TerraformCount, TerraformIterator, TerraformOutput, TerraformVariable } from "cdktf";
import fc from "fast-check";
import {
  ApiToken,
  Bucket,
  Cloud,
  DataAstraGroups,
  DataAstraUsers,
  Group,
  ManagedCluster,
  Namespace,
  Role,
  RoleBinding,
  Secret,
  User,
} from "../../lib";
import { useStack } from "../support/app";
import { ENGINEERING } from "../support/blocks";
import { succeeded } from "../support/process";
import { READS_IMPORT_IDS_AS_TEMPLATES, Workspace } from "../support/workspace";

test.each([false, true])("any text stays text, beside tokens too (HCL output: %s)", async (hcl) => {
  const workspace = await Workspace.create();
  const piece = fc.constantFrom(
    "$",
    "%",
    "{",
    "}",
    "${",
    "%{",
    '"',
    "\\",
    "\n",
    "\r\n",
    " ",
    "é",
    "日",
    "n",
    "[",
    "1",
    "for",
    "EOF",
  );
  const texts = fc.sample(
    fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join("")),
    { seed: 7, numRuns: 150 },
  );
  const labelsAround = (middle: string) =>
    Object.fromEntries(
      texts.flatMap((text, index) => [
        [text, text],
        [`token${index}`, text + middle + text],
      ]),
    );
  const dn = 'CN=a\\, \\"${b}\\",DC=example';
  const { id } = await workspace.astra.addGroup(dn);
  await useStack(
    workspace,
    (stack) => {
      const variable = new TerraformVariable(stack, "middle", { type: "string", default: "middle" });
      new User(stack, "jo", { email: "jo@example.com", labels: labelsAround(variable.stringValue) });
      new Group(stack, "imported", { dn }).importFrom(READS_IMPORT_IDS_AS_TEMPLATES ? dn : id);
    },
    hcl,
  );
  expect((await workspace.apply()).text).toMatch("1 imported, 1 added");
  const { labels } = workspace.astra.one("user", { email: "jo@example.com" }).metadata;
  expect(
    Object.fromEntries(
      labels.filter(({ name }: any) => !name.includes("/")).map(({ name, value }: any) => [name, value]),
    ),
  ).toEqual(labelsAround("middle"));
});

test("clouds, buckets, discovered clusters, namespaces and others' principals go by name", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addUser("ci@example.com");
  await astra.addGroup(ENGINEERING);
  workspace.files({ "account.json": '{"type":"service_account"}\n' });
  const infrastructure = (stack: any) => {
    const s3 = { accessKey: Secret.fromEnv("JO_PASSWORD"), secretKey: Secret.fromEnv("LDAP_PASSWORD") };
    const defaultBucket = new Bucket(stack, "backups", {
      providerType: "aws",
      serverUrl: "s3.example.com",
      bucketName: "backups",
      s3,
    });
    return new Cloud(stack, "gcp", {
      name: "google",
      cloudType: "gcp",
      serviceAccount: Secret.fromFile("account.json"),
      defaultBucket,
    });
  };
  await useStack(workspace, (stack) => {
    const cluster = new ManagedCluster(stack, "prod", {
      cluster: "google-cluster",
      cloud: infrastructure(stack),
      defaultStorageClass: "ontap-gold",
    });
    const ci = User.fromEmail(stack, "ci", "CI@example.com");
    const binding = ci.grant(Role.MEMBER, {
      namespaces: [cluster.namespace("web"), Namespace.byLabel("team", "payments")],
    });
    Group.fromDn(stack, "eng", ENGINEERING).grant(Role.VIEWER, {
      namespaces: [Namespace.all({ contents: false })],
    });
    new TerraformOutput(stack, "token", {
      value: new ApiToken(stack, "ci-token", { user: ci, name: "ci", dependsOn: [binding] }).value,
      sensitive: true,
    });
    new TerraformOutput(stack, "first", { value: new DataAstraUsers(stack, "users").at(0).email });
  });
  await workspace.apply();
  expect(astra.one("managedCluster")).toMatchObject({
    name: "google-cluster",
    defaultStorageClass: astra.one("storageClass", { name: "ontap-gold" }).id,
  });
  expect(astra.one("cloud", { name: "google" }).defaultBucketID).toBe(astra.one("bucket").id);
  expect(astra.roleOf("ci@example.com").roleConstraints).toEqual([
    `namespaces:id='${astra.one("namespace", { name: "web" }).id}'.*`,
    "namespaces:kubernetesLabels='team=payments'.*",
  ]);
  expect(astra.one("roleBinding", { groupID: astra.one("group").id }).roleConstraints).toEqual([
    "namespaces:*",
  ]);
  const outputs = JSON.parse(succeeded(await workspace.run("output", "-json")).stdout);
  expect([outputs.first.value, workspace.sim.account.tokenIds.has(outputs.token.value)]).toEqual([
    "ci@example.com",
    true,
  ]);
  await workspace.expectNoChanges();

  // A change of the cloud must not put off the look-ups, which would replace the managed cluster.
  await astra.put("cloud", astra.one("cloud", { name: "google" }), { name: "renamed" });
  expect((await workspace.plan()).actions).toEqual({ "astra_cloud.gcp": "update" });
  await workspace.destroy();
  expect(["cluster", "bucket", "credential"].flatMap((kind) => astra.all(kind))).toEqual([]);
});

test("forEach, count and moves work, through grant too", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addGroup(ENGINEERING);
  const build = (moved: boolean) => (stack: any) => {
    const names = TerraformIterator.fromList(["a", "b"]);
    new User(stack, "each", { forEach: names, email: `${names.value}@example.com` }).grant(Role.VIEWER);
    const count = TerraformCount.of(2);
    new User(stack, "counted", { count, email: `n${count.index}@example.com` }).grant(Role.MEMBER);
    const groups = new DataAstraGroups(stack, "groups").iterator();
    new RoleBinding(stack, "group-roles", {
      forEach: groups,
      group: { id: groups.getString("id") },
      role: Role.ADMIN,
    });
    const old = new User(stack, "old", { email: "jo@example.com" });
    if (!moved) return;
    old.moveTo("new");
    new User(stack, "new", { email: "jo@example.com" }).addMoveTarget("new");
  };
  await useStack(workspace, build(false));
  expect(
    JSON.parse(
      succeeded(await workspace.cli("review", "--dir", workspace.cwd, "--format", "json")).stdout,
    ).access.map(({ name, guess }: any) => guess ?? name),
  ).toEqual([ENGINEERING.toLowerCase(), ...["n0", "n1", "a", "b"].map((name) => `${name}@example.com`)]);
  await workspace.apply();
  expect(["a", "b", "n0", "n1"].map((name) => astra.roleOf(`${name}@example.com`).role)).toEqual([
    "viewer",
    "viewer",
    "member",
    "member",
  ]);
  astra.takeWrites();
  await useStack(workspace, build(true));
  expect((await workspace.apply()).text).toMatch("has moved to astra_user.new");
  expect(astra.takeWrites()).toEqual([]);
});
