import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { issueCertificate } from "../../lib/simulator";
import { ROOT } from "../../scripts/engine";
import { addTypes, enterStack, linkPackages, runApp } from "../support/app";
import { base64, type Astra } from "../support/astra";
import { directory, ENGINEERING, localUser, SMTP } from "../support/blocks";
import { addStaff, buildOrganisation } from "../support/organisation";
import { readJson, start, succeeded } from "../support/process";
import { testWithOpenTofu, Workspace } from "../support/workspace";

const AWKWARD = '"q" \\ ${var.x} %{if} $${y} `tick` */\n\u202E\u2028 ${TfToken[TOKEN.1]}';

/** Fills an account through raw HTTP. */
async function fill(astra: Astra) {
  const metadata = {
    labels: [
      { name: AWKWARD, value: AWKWARD },
      { name: "for", value: "" },
      { name: "astra.netapp.io/labels/x", value: "y" },
    ],
  };
  const issuer = await issueCertificate("Корневой CA");
  const chain = (await issueCertificate("Issuing CA", { issuer })).certificate + issuer.certificate;
  await astra.post("certificate", { cert: base64(issuer.certificate), metadata });
  await astra.post("certificate", {
    cert: base64(chain),
    certUse: "intermediateCA",
    trustStateDesired: "untrusted",
  });
  await astra.pointLdapAt("ad.example.com");
  await astra.editLdap({
    port: 3268,
    groupSearchCustomFilter: "(cn=${x}*)",
    loginAttribute: "userPrincipalName",
  });

  const prod = await astra.addCluster("prod", true);
  await astra.addCluster("lab");
  const account = await astra.addCredential("google", { base64: "{}" });
  const keys = await astra.addCredential(AWKWARD, { accessKey: "a", accessSecret: "b" }, "s3");
  await astra.addCredential("other", { anything: "c" });
  await astra.addCredential("an API key", { apikey: "d" }, "apikey");
  const bucket = await astra.post("bucket", {
    provider: "aws",
    credentialID: keys.id,
    bucketParameters: { s3: { serverURL: "s3.example.com", bucketName: "backups" } },
  });
  await astra.post("cloud", {
    name: "google",
    cloudType: "GCP",
    credentialID: account.id,
    defaultBucketID: bucket.id,
  });
  await astra.post("managedCluster", { id: astra.one("cluster", { name: "google-cluster" }).id });

  const shop = await astra.addApp("shop", "web", {
    namespaceScopedResources: [
      { namespace: "web", labelSelectors: ["tier in (a, b)"] },
      { namespace: "payments" },
    ],
    clusterScopedResources: [{ GVK: { group: "", version: "v1", kind: "PersistentVolume" } }],
  });
  await astra.addSchedule(shop, { bucketID: bucket.id });
  const recurrenceRule = "DTSTART:20220101T000700Z\nRRULE:FREQ=MINUTELY;INTERVAL=30";
  for (const replicate of ["true", "false"])
    await astra.addSchedule(shop, { granularity: "custom", recurrenceRule, replicate });
  astra.sim.account.addCopy("appBackup", shop.id);
  const script = await astra.addScript("freeze", AWKWARD);
  astra.sim.account.table("hookSource").add({ name: "NetApp's", preloaded: "true", private: "true" });
  await astra.post("executionHook", {
    name: "freeze",
    hookType: "custom",
    action: "backup",
    stage: "pre",
    appID: shop.id,
    hookSourceID: script.id,
    arguments: [AWKWARD],
    matchingCriteria: [{ type: "podName", value: "^db\\d$" }],
  });
  await astra.post("license", { licenseText: base64("paid") });
  await astra.editSmtp(SMTP);

  const postalAddress = {
    addressCountry: "JP",
    addressLocality: "東京",
    addressRegion: "東京都",
    postalCode: "100",
    streetAddress1: "1",
  };
  const jo = await astra.addUser("Jo@example.com", undefined, {
    firstName: AWKWARD,
    lastName: "山田",
    postalAddress,
    metadata,
  });
  await astra.addCredential(jo.id, { cleartext: "their-own-password", change: "false" }, "passwordHash");
  const web = astra.one("namespace", { name: "web", clusterID: prod.id });
  await astra.bind(jo, "member", [
    `namespaces:id='${web.id}'.*`,
    "namespaces:kubernetesLabels='team=payments'.*",
  ]);
  await astra.bind(jo, "viewer", [`namespaces:id='${web.id}'`, "namespaces:*"]);
  for (const email of [
    "jo@example.org",
    "j.o@example.com",
    "j_o@example.com",
    "j-o.2@example.com",
    "class@example.com",
    "constructor@example.com",
    "1@example.com",
    "山田@example.com",
    "李@example.com",
  ]) {
    await astra.addUser(email, "viewer");
  }
  await astra.put("user", await astra.addUser("off@example.com"), { isEnabled: "false" });
  await astra.addUser("auditor@example.com", "admin", {
    authProvider: "ldap",
    authID: "CN=Auditor,DC=example",
  });
  await astra.addUser("nodn@example.com", "viewer", { authProvider: "ldap" });
  await astra.addUser("no-role@example.com", undefined, { authProvider: "ldap" });
  astra.sim.account.table("user").add({ email: "logged-in@example.com", authProvider: "ldap" });
  await astra.addGroup("CN=Backend,DC=example", "member");
  await astra.bind(await astra.addGroup(ENGINEERING), "viewer", []);
  await astra.addGroup("CN=Équipe\\, ${Paris},DC=example", "member", { name: AWKWARD });
}

async function exported(format: string, engine?: string) {
  const source = await Workspace.create({ pageSize: 5 }, engine);
  await fill(source.astra);
  const workspace = new Workspace(source.astra, engine);
  const { stdout, stderr } = succeeded(
    await source.cli("export", "--out", workspace.dir, "--format", format),
  );
  expect(stderr).toMatch(/"an API key" was left out[^]*Left out 1 LDAP user whom Astra added/);
  expect(readFileSync(join(workspace.dir, `main.${format === "ts" ? "ts" : "tf"}`), "utf8")).not.toMatch(
    /[\u202E\u2028]/,
  );
  source.astra.takeWrites();
  return { workspace, count: Number(/Exported (\d+) objects/.exec(stdout)![1]) };
}

async function expectImportsOnly(workspace: Workspace, count: number) {
  const { text } = await workspace.apply();
  expect(text).toMatch(`Plan: ${count} to import, 0 to add, 0 to change, 0 to destroy`);
  expect(text).not.toMatch("Warning");
  expect(workspace.astra.takeWrites()).toEqual([]);
  await workspace.expectNoChanges();
  const { stdout } = await workspace.cli("drift", "--dir", workspace.cwd, "--unmanaged", "--format", "json");
  const { unmanaged, warnings } = JSON.parse(stdout);
  expect([...unmanaged, ...warnings].map(({ name }: any) => name)).toEqual(["an API key", "simulator"]);
}

test("a TypeScript export compiles, imports everything and changes nothing", async () => {
  const { workspace, count } = await exported("ts");
  const main = readFileSync(join(workspace.dir, "main.ts"), "utf8");
  expect(main).toMatch(/Not in people.yaml: they have several role bindings.\nconst jo = new User\(/);
  expect(main).toMatch(/jo\.grant\(Role\.MEMBER, \{\s+namespaces: \[prod\.namespace\("web"\)/);
  expect(readFileSync(join(workspace.dir, "README.md"), "utf8")).toMatch(
    /`ASTRA_PASSWORD_SEED`[^]*## Secrets[^]*## Notes[^]*"an API key" was left out/,
  );
  expect(main).toMatch('firstPasswordSeed: Secret.fromEnv("ASTRA_PASSWORD_SEED")');
  expect(main).toMatch(/prodShop\.protect\(\{\s+daily: \{ at: "02:00"/);
  expect(main).not.toMatch(/granularity: "daily"|CredentialCredential/);
  // Only the account and a namespace granted without its contents go by id.
  expect(main.replace(/importFrom\(.*\)/g, "").match(/[\da-f]{8}-[\da-f]{4}-/g)).toHaveLength(2);
  expect(
    existsSync(
      join(
        workspace.dir,
        readJson(join(workspace.dir, "package.json")).dependencies["cdktf-astra-control"].replace(
          "file:",
          "",
        ),
      ),
    ),
  ).toBe(true);

  linkPackages(workspace.dir);
  await addTypes(workspace.dir);
  succeeded(
    await start(
      process.execPath,
      [join(ROOT, "node_modules/typescript/bin/tsc")],
      workspace.dir,
      workspace.env,
    ).done,
  );
  await runApp(workspace);
  await enterStack(workspace, "astra");
  await expectImportsOnly(workspace, count);
  rmSync(join(workspace.dir, "imports.yaml"));
  await runApp(workspace);
  await workspace.expectNoChanges();
});

test("an organisation's export is a short program and a people file, and its first deploy only imports", async () => {
  const source = await Workspace.create();
  const { astra } = source;
  await buildOrganisation(astra);
  await astra.addUser("person1@partner.example.com", "viewer", { authProvider: "ldap" });
  const workspace = new Workspace(astra);
  const { stdout } = succeeded(await source.cli("export", "--out", workspace.dir));
  const read = (name: string) => readFileSync(join(workspace.dir, name), "utf8");
  const main = read("main.ts");
  expect(main.split("\n").length).toBeLessThanOrEqual(200);
  expect(main).toMatch(/addPeople\(stack, "people.yaml", \{\s+ldap,\s+clusters: \{ /);
  expect(main).toMatch('const stagingCrm = staging.addApp("crm", {');
  expect(main).not.toMatch(/person\d|importFrom|new Group/);
  expect(parse(read("people.yaml"))).toMatchObject({
    person2: { source: "ldap", role: "member", namespaces: ["prod/crm", "team=payments"] },
    person8: { role: "none", enabled: false },
    "person1-partner": { email: "person1@partner.example.com" },
    platform: { group: "cn=Platform,ou=groups,dc=example,dc=com", role: "admin" },
  });

  linkPackages(workspace.dir);
  await runApp(workspace);
  await enterStack(workspace, "astra");
  astra.takeWrites();
  const { text } = await workspace.apply();
  expect(text).toMatch(`Plan: ${/\d+/.exec(stdout)} to import, 0 to add, 0 to change, 0 to destroy`);
  expect(text).not.toMatch("Warning");
  expect(astra.takeWrites()).toEqual([]);

  await addStaff(astra, 40, 80);
  succeeded(await source.cli("export", "--out", "larger"));
  expect(readFileSync(join(source.dir, "larger/main.ts"), "utf8")).toBe(main);
});

async function checkHclExport(engine?: string) {
  const { workspace, count } = await exported("hcl", engine);
  succeeded(await workspace.run("init"));
  succeeded(await workspace.run("fmt", "-check", "-diff"));
  await expectImportsOnly(workspace, count);
}

test("an HCL export is formatted, imports everything and changes nothing", () => checkHclExport());
testWithOpenTofu("an HCL export does the same on OpenTofu", () => checkHclExport(process.env.TEST_OPENTOFU));

test("export overwrites nothing, and writes nothing when the account cannot be read", async () => {
  const workspace = (await Workspace.create()).files({ "taken/main.ts": "mine" });
  expect(await workspace.cli("export", "--out", "taken")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Nothing was overwritten"),
  });
  expect([
    readdirSync(join(workspace.dir, "taken")),
    readFileSync(join(workspace.dir, "taken/main.ts"), "utf8"),
  ]).toEqual([["main.ts"], "mine"]);
  workspace.sim.inject({ path: "groups", status: 403 });
  expect((await workspace.cli("export", "--out", "new")).code).toBe(1);
  expect(existsSync(join(workspace.dir, "new"))).toBe(false);
});

test("--unmanaged writes only what the project lacks, and a note names the object and its field", async () => {
  const source = await Workspace.create();
  const { astra } = source;
  await source.apply({ ...directory(), ...localUser("jo", "viewer") });
  await astra.bind(astra.one("user", { email: "jo@example.com" }), "admin");
  await astra.bind(astra.one("group"), "admin");
  await astra.addUser("new@example.com", "member", { authProvider: "ldap" });
  await astra.addUser("odd@example.com", undefined, { authProvider: "ldap", authID: "no DN" });

  const workspace = new Workspace(astra);
  const { stdout, stderr } = succeeded(
    await source.cli("export", "--unmanaged", "--dir", ".", "--out", workspace.dir),
  );
  expect(stderr).toMatch('The user "odd@example.com" was left out for its auth_id.');
  expect(stdout).toMatch("Exported 6 objects");
  expect(readFileSync(join(workspace.dir, "main.ts"), "utf8")).toMatch(
    /new DataAstraUser\(.*jo@example.com[^]*new DataAstraGroup/,
  );
  linkPackages(workspace.dir);
  await runApp(workspace);
  await enterStack(workspace, "astra");
  expect((await workspace.apply()).text).toMatch("Plan: 6 to import, 0 to add, 0 to change, 0 to destroy");
});
