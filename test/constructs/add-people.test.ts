import { LocalBackend, type TerraformStack } from "cdktf";
import { Construct } from "constructs";
import {
  addPeople,
  Group,
  importIds,
  LdapSetting,
  ManagedCluster,
  readPeople,
  Secret,
  User,
} from "../../lib";
import { synth, useStack } from "../support/app";
import { kubeconfig } from "../support/astra";
import { scratchFolder, writeFiles } from "../support/process";
import { testWithEngine, Workspace } from "../support/workspace";

function synthWith(files: Record<string, string>, build: (stack: TerraformStack) => unknown) {
  const folder = scratchFolder();
  writeFiles(folder, files);
  return synth(build, folder).json;
}
const synthCsv = (text: string) => synthWith({ "a.csv": text }, (stack) => addPeople(stack, "a.csv"));

const addLdap = (stack: TerraformStack) =>
  new LdapSetting(stack, "ldap", {
    connectionHost: "ad.example.com",
    secureMode: "LDAP",
    bind: { dn: "svc@example.com", password: Secret.fromEnv("LDAP_PASSWORD") },
    userBaseDn: "OU=users,DC=example,DC=com",
    groupBaseDn: "OU=groups,DC=example,DC=com",
  });

test("it synthesizes just what the loop of a project from 0.3.0 does", () => {
  const files = {
    "people.json": JSON.stringify({
      "jo-ann": { email: "jo@example.com", role: "member", namespaces: ["web", "db"], enabled: false },
      sam: { email: "sam@example.com", role: "admin", firstName: "Sam" },
      al: { email: "al@example.com", role: "viewer", namespaces: [] },
    }),
  };
  const looped = synthWith(files, (stack) => {
    for (const { id, role, namespaces, passwordVariable, ...profile } of readPeople("people.json")) {
      const password = Secret.fromEnv(passwordVariable);
      const user = new User(stack, id, { ...profile, password, requirePasswordChange: true });
      user.grant(role, namespaces ? { namespaces } : {});
    }
  });
  const { resource, data } = synthWith(files, (stack) => addPeople(stack, "people.json"));
  for (const lookUp of Object.values<any>(data.astra_namespace)) delete lookUp.named_in;
  expect({ resource, data }).toEqual({ resource: looped.resource, data: looped.data });
});

testWithEngine("one file deploys local users, LDAP users and groups, with every kind of limit", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addCluster("staging", true);
  workspace.env.LEAVER_PASSWORD = "never-used-1";
  workspace.files({
    "prod.yaml": JSON.stringify(kubeconfig("production")),
    "people.csv": `id,email,group,source,dn,role,namespaces,enabled
,jo@example.com,,,,member,"prod/web, staging/payments",true
,ana@example.com,,LDAP,"CN=Ana,OU=users,DC=example,DC=com",viewer,team=payments,true
partner,ana@partner.example.com,,ldap,,admin,,true
,leaver@example.com,,local,"CN=Leaver,DC=example",none,prod/web,false
,,"CN=Engineering,OU=groups,DC=example,DC=com",,,member,staging/web,true
`,
  });
  await useStack(workspace, (stack) => {
    const prod = new ManagedCluster(stack, "prod", { kubeconfig: Secret.fromFile("prod.yaml") });
    const people = addPeople(stack, "people.csv", { ldap: addLdap(stack), clusters: { prod } });
    expect(Object.keys(people)).toEqual(["jo", "ana", "partner", "leaver", "engineering"]);
    expect(people.engineering).toBeInstanceOf(Group);
  });
  await workspace.apply();
  const at = (cluster: string, name: string) =>
    `namespaces:id='${astra.one("namespace", { name, clusterID: astra.one("cluster", { name: cluster }).id }).id}'.*`;
  const accessOf = (email: string) => {
    const { id, authProvider, isEnabled } = astra.one("user", { email });
    const roles = astra
      .all("roleBinding", { userID: id })
      .flatMap((it) => [it.role, ...it.roleConstraints.toSorted()]);
    return [authProvider, isEnabled, ...roles];
  };
  expect(["jo@", "ana@", "ana@partner.", "leaver@"].map((it) => accessOf(`${it}example.com`))).toEqual([
    ["local", "true", "member", ...[at("production", "web"), at("staging", "payments")].sort()],
    ["ldap", "true", "viewer", "namespaces:kubernetesLabels='team=payments'.*"],
    ["ldap", "true", "admin", "*"],
    ["local", "false"],
  ]);
  expect(astra.one("roleBinding", { groupID: astra.one("group").id }).roleConstraints).toEqual([
    at("staging", "web"),
  ]);
  await workspace.expectNoChanges();
});

const HEADER = "email,group,source,dn,role,namespaces,enabled\n";
const GROUP = '"CN=Eng,DC=example"';

test.each([
  [`,${GROUP},,,member,,`, /line 2: namespaces: It is empty/],
  ["jo@a.b,,ldap,,member,,true", /line 2: namespaces: It is empty/],
  ["jo@a.b,,ldap,,none,,", /line 2: enabled: "" does not say/],
  ["jo@a.b,,ldap,,,web,true", /line 2: role: "" is not a role. Use one of: .*, none/],
  ["jo@a.b,,ad,,member,web,true", /line 2: source: "ad" is not a source. Use one of: local, ldap/],
  [`jo@a.b,,,${GROUP},member,web,true`, /line 2: source: This user has a dn, but no source/],
  [`jo@a.b,${GROUP},,,member,web,true`, /line 2: group: This entry has an email too/],
  [`,${GROUP},,,member,web,false`, /line 2: enabled: Astra cannot disable a group.*"none"/],
  [",Engineering,,,member,web,", /line 2: group: "Engineering" is not a DN/],
  [`,${GROUP},,,admin,team=a,`, /line 2: namespaces: The role "admin" always covers/],
  [`,${GROUP},,,member,web,\n,"cn=eng, dc=example",,,viewer,web,`, /line 3: .* is on line 2 too/],
  ["jo@a.b,,,,member,prod/*,true", /line 2: namespaces: "\*" is not a Kubernetes name/],
  ["jo@a.b,,,,member,/web,true", /line 2: namespaces: "\/web" is not a Kubernetes name/],
  ["jo@a.b,,,,member,team!=a,true", /line 2: namespaces: "team!=a" is not a Kubernetes label/],
  ["astra@a.b,,,,member,web,true", /line 2: The code has a construct with the id "astra" already/],
])("the row %s is refused", (row, error) => {
  expect(() => synthCsv(HEADER + row)).toThrow(error);
});

test("a file may hold only groups, and needs the stack's own LDAP setting", () => {
  const files = { "a.csv": `Group,Role\n${GROUP},viewer` };
  expect(Object.keys(synthCsv(files["a.csv"]).resource.astra_group)).toEqual(["eng"]);
  expect(() => synthWith(files, (stack) => [addLdap(stack), addPeople(stack, "a.csv")])).toThrow(
    '"eng" comes from LDAP, which this stack sets up. Give addPeople the LdapSetting',
  );
});

test("importIds imports what its file names, refuses what the code lacks, and does nothing without the file", () => {
  const imported = (files: object) =>
    synthWith({ "a.csv": "email,role\njo@a.b,viewer", ...files }, (stack) => {
      addPeople(stack, "a.csv");
      importIds(stack, "imports.yaml");
    }).import;
  expect(imported({ "imports.yaml": "jo: first\njo/role: second" })).toMatchObject([
    { id: "first", to: "astra_user.jo" },
    { id: "second", to: expect.stringMatching(/^astra_role_binding\.jo_role/) },
  ]);
  expect(() => imported({ "imports.yaml": "sam: first" })).toThrow(
    /no resource "sam".*deploy first.*stays in Astra/,
  );
  expect(imported({})).toBeUndefined();
});

test("an id that no construct can have works, and one that worked before keeps its address", () => {
  const files = {
    "a.csv": 'group,role\n"CN=Backend,DC=a",viewer\n"CN=Constructor,DC=a",viewer',
    "imports.yaml": "backend: first\nconstructor/role: second",
  };
  const addressesWith = (before: (stack: TerraformStack) => unknown) => {
    const json = synthWith(files, (stack) => {
      before(stack);
      expect(Object.keys(addPeople(stack, "a.csv"))).toEqual(["backend", "constructor"]);
      importIds(stack, "imports.yaml");
    });
    expect(json.import).toHaveLength(2);
    return Object.keys(json.resource.astra_group);
  };
  expect(addressesWith(() => undefined)).toEqual(["backend-entry", "constructor-entry"]);
  expect(addressesWith((stack) => new LocalBackend(stack, {}))).toEqual([
    "backend-entry",
    "constructor-entry",
  ]);
  expect(addressesWith((stack) => new LocalBackend(new Construct(stack, "state"), {}))).toEqual([
    "backend",
    "constructor-entry",
  ]);
});

testWithEngine(
  "a cluster or namespace that Astra lacks is reported with the lines that name it",
  async () => {
    const workspace = await Workspace.create();
    await workspace.astra.addCluster("prod", true);
    const rows = ["old/web", "prod/wbe", "old/db", "prod/wbe"].map(
      (limit, n) => `p${n}@a.b,ldap,viewer,${limit}`,
    );
    workspace.files({ "people.csv": ["email,source,role,namespaces", ...rows].join("\n") });
    await useStack(workspace, (stack) => addPeople(stack, "people.csv"));
    const { text } = await workspace.tryPlan();
    expect(text).toMatch('No cluster matches name "old" (named in people.csv, lines 2, 4)');
    expect(text).toMatch(/No namespace matches name "wbe" .* \(named in people.csv, lines 3, 5\)/);
  },
);

testWithEngine(
  "a renamed group keeps its role, and a cluster is retired along with the limits to it",
  async () => {
    const workspace = await Workspace.create();
    const { astra } = workspace;
    workspace.files({ "prod.yaml": JSON.stringify(kubeconfig("production")) });
    async function deploy(row: string, hasCluster: boolean) {
      workspace.files({ "people.csv": `id,group,role,namespaces\n${row}` });
      await useStack(workspace, (stack) => {
        const kubeconfig = Secret.fromFile("prod.yaml");
        const clusters = hasCluster ? { prod: new ManagedCluster(stack, "prod", { kubeconfig }) } : {};
        addPeople(stack, "people.csv", { ldap: addLdap(stack), clusters });
      });
      await workspace.apply();
      const { id, authID } = astra.one("group");
      return {
        id,
        authID,
        limits: astra.all("roleBinding", { groupID: id }).map((it) => it.roleConstraints),
      };
    }
    const first = await deploy(',"CN=Eng,DC=a",member,prod/web', true);
    expect(await deploy('eng,"CN=Dev,DC=a",member,prod/web', true)).toEqual({
      ...first,
      authID: "cn=dev,dc=a",
    });
    expect((await deploy('eng,"CN=Dev,DC=a",none,', false)).limits).toEqual([]);
    expect(astra.all("cluster")).toEqual([]);
    await workspace.expectNoChanges();
  },
);
