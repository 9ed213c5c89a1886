import { OWNER_EMAIL } from "../../lib/simulator";
import { connect } from "../../providers/astra/api/client";
import { GROUPS } from "../../providers/astra/api/wire/identity";
import { Astra } from "../support/astra";
import { ENGINEERING } from "../support/blocks";
import { start, until } from "../support/process";
import { CLI, testWithEngine, Workspace } from "../support/workspace";

testWithEngine(
  "the command prints variables that a shell can use and the provider connects with",
  async () => {
    const simulator = start(
      process.execPath,
      [
        CLI,
        "simulator",
        "--tls",
        "--latency",
        "1",
        "--page-size",
        "1",
        "--quirk",
        "all",
        "--release",
        "23.04",
      ],
      ".",
      process.env,
    );
    await until(() => simulator.output.stdout.includes("ASTRA_CA_FILE"));
    const workspace = await Workspace.create();
    Object.assign(
      workspace.env,
      Object.fromEntries(
        [...simulator.output.stdout.matchAll(/^export (\w+)=(\S+)$/gm)].map(([, name, value]) => [
          name,
          value,
        ]),
      ),
    );
    expect(workspace.env.ASTRA_ENDPOINT).toMatch(/^https:\/\/127\.0\.0\.1:/);
    await workspace.apply({ "data.astra_users.all": {} });
    expect(workspace.state()["data.astra_users.all"].users).toMatchObject([{ email: OWNER_EMAIL }]);

    expect(
      (await workspace.cli("simulator", "--port", new URL(workspace.env.ASTRA_ENDPOINT!).port)).stderr,
    ).toMatch("is in use");
    simulator.child.kill("SIGINT");
    expect((await simulator.done).code).toBe(0);
  },
);

describe("the API is as awkward as documented", () => {
  let astra: Astra;
  beforeEach(async () => void (astra = await Astra.start({ pageSize: 2 })));
  const list = async (query: string): Promise<any> =>
    (await astra.fetch("GET", `core/v1/users?${query}`)).json();

  test("requests are strict, and errors are problem documents", async () => {
    await expect(astra.post("user", { email: "a@b", surprise: 1 })).rejects.toThrow(
      /problems\/8.*"status":"400"/,
    );
    await expect(astra.put("user", astra.one("user"), { isEnabled: false })).rejects.toThrow("problems/8");
    await expect(astra.addUser(OWNER_EMAIL.toUpperCase())).rejects.toThrow('"status":"409"');
    const stale = await astra.fetch(
      "PUT",
      astra.pathOf("user", astra.one("user")),
      { type: "application/astra-user", version: "1.2" },
      { "if-match": "old" },
    );
    expect([stale.status, stale.headers.get("content-type")]).toEqual([412, "application/problem+json"]);
    expect((await astra.fetch("GET", "topology/v1/buckets?limit=1")).status).toBe(400);
  });

  test("the toolkit's looser requests are accepted", async () => {
    const body = {
      type: "application/astra-setting",
      version: "1.1.",
      desiredConfig: astra.ldap.currentConfig,
    };
    expect(
      (
        await astra.fetch("PUT", astra.pathOf("setting", astra.ldap), body, {
          "content-type": "application/setting+json",
        })
      ).status,
    ).toBe(204);
  });

  test("so are the nulls that it sends for a schedule's unused timing, and it finds an app's cluster by name", async () => {
    await astra.addCluster("prod", true);
    const app = await astra.addApp("shop");
    await astra.addSchedule(app, { dayOfWeek: null, dayOfMonth: null, recurrenceRule: null });
    expect(astra.one("schedule")).toMatchObject({ granularity: "daily", hour: "2" });
    const { items } = (await (await astra.fetch("GET", "k8s/v2/apps")).json()) as any;
    expect(items).toMatchObject([{ name: "shop", clusterName: "prod" }]);
  });

  test("so is its reset in one call, unless a quirk forbids it", async () => {
    astra.sim.account.quirks.clear();
    await astra.pointLdapAt("a.example.com");
    await astra.editLdap({ connectionHost: "", isEnabled: "false" });
    expect(astra.ldap.currentConfig.connectionHost).toBe("");
  });

  test.each([
    ["22.11", false],
    ["23.04", false],
    ["24.02", true],
  ] as const)("release %s takes our groups, and has what came later: %s", async (release, isNew) => {
    const old = await Astra.start({ release });
    const api = await connect(old.sim);
    const create = (authID: string) =>
      api
        .of(GROUPS)
        .create("it", { authProvider: "ldap", authID })
        .then(Boolean, () => false);
    expect([await create("CN=a"), await create(`CN=${"a".repeat(300)}`)]).toEqual([true, isNew]);
    expect("loginAttribute" in old.ldap.configSchema.properties).toBe(isNew);
    api.close();
  });

  test("lists page, filter, order and include", async () => {
    for (const name of ["c", "a", "b"]) await astra.addUser(`${name}@example.com`);
    const first = await list("include=email&orderBy=email&count=true");
    expect(first).toMatchObject({ items: [["a@example.com"], ["b@example.com"]], metadata: { count: 4 } });
    expect(
      (await list(`include=email&orderBy=email&continue=${encodeURIComponent(first.metadata.continue)}`))
        .items,
    ).toEqual([["c@example.com"], [OWNER_EMAIL]]);
    expect((await list("filter=email eq 'b@example.com'")).items).toHaveLength(1);
    expect([
      (await list("filter=email eq 'a%2Bb@example.com'")).status,
      (await list("limit=0")).status,
    ]).toEqual(["400", "400"]);
  });

  test("deletions cascade, and a password outlives no user", async () => {
    const user = await astra.addUser("jo@example.com", "viewer");
    const password = await astra.addCredential(
      user.id,
      { cleartext: "long-enough", change: "false" },
      "passwordHash",
    );
    expect(password).not.toHaveProperty("keyStore");
    await expect(astra.delete("credential", password)).rejects.toThrow('"status":"409"');
    await astra.delete("roleBinding", astra.roleOf("jo@example.com"));
    expect([astra.emails(), astra.all("credential")]).toEqual([[OWNER_EMAIL], []]);
  });

  test("a host changes only through disable and reset, which deletes LDAP principals", async () => {
    await astra.pointLdapAt("a.example.com");
    expect((await astra.addGroup(ENGINEERING, "member")).authID).toBe(ENGINEERING.toLowerCase());
    await expect(astra.editLdap({ connectionHost: "", isEnabled: "false" })).rejects.toThrow(
      "while LDAP is enabled",
    );
    await astra.editLdap({ isEnabled: "false" });
    await expect(astra.editLdap({ connectionHost: "b.example.com" })).rejects.toThrow("must be reset");
    await astra.editLdap({ connectionHost: "" });
    expect([astra.all("group").length, astra.all("roleBinding").length]).toEqual([0, 1]);
  });
});
