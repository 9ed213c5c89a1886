import { once } from "node:events";
import { createServer } from "node:http";
import { connect, type AddressInfo } from "node:net";
import { join } from "node:path";
import { User } from "../../lib";
import { resolveConnection } from "../../providers/astra/api/connection";
import { enterStack, synth } from "../support/app";
import { SAVED_FORMS } from "../support/encodings";
import { atEnd, scratchFolder, writeFiles } from "../support/process";
import { testWithEngine, Workspace } from "../support/workspace";

const accountId = "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11";
const given = { endpoint: "astra.example.com", accountId, token: "abc=" };
const toolkit = (host: string, rest = "", token = "toolkit-token", uid = accountId) =>
  `headers:\n  Authorization: Bearer ${token}\nuid: ${uid}\nastra_project: ${host}\n${rest}`;

function folderWith(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  writeFiles(folder, files);
  return folder;
}

beforeEach(() => {
  process.env.HOME = "/nonexistent";
  for (const name of Object.keys(process.env)) if (name.startsWith("ASTRA")) delete process.env[name];
});

test.each(["astra.example.com", "https://astra.example.com/", " HTTPS://Astra.Example.com// \n"])(
  "the endpoint %j is understood",
  async (endpoint) => {
    expect((await resolveConnection({ ...given, endpoint })).endpoint.origin).toBe(
      "https://astra.example.com",
    );
  },
);

test.each(["abc=\n", "Bearer abc=", " bearer  abc=\r\n", "\uFEFFabc="])(
  "the token %j is understood",
  async (token) => {
    expect((await resolveConnection({ ...given, token })).token).toBe("abc=");
  },
);

test.each<[object, string]>([
  [{ endpoint: "http://astra.example.com" }, "would send the token unencrypted"],
  [{ endpoint: "http://127.0.0.1.example.com" }, "would send the token unencrypted"],
  [{ endpoint: "https://admin:marker@astra.example.com" }, "holds a user name"],
  [{ endpoint: "ftp://astra.example.com" }, "is not a URL"],
  [{ endpoint: null }, "Set ASTRA_ENDPOINT"],
  [{ token: "marker\nmarker" }, "as one line"],
  [{ token: null, tokenEnv: "UNSET_TOKEN" }, "UNSET_TOKEN holds no token"],
  [{ accountId: "my-account" }, '"my-account" is not a UUID'],
])("%j is refused", async (options, message) => {
  const error = await resolveConnection({ ...given, ...options }, scratchFolder()).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toMatch("marker");
});

describe("the toolkit's config.yaml", () => {
  test.each(SAVED_FORMS)("saved as $form", async ({ save }) => {
    const connection = await resolveConnection(
      {},
      folderWith({ "config.yaml": save(toolkit("astra.example.com")) }),
    );
    expect([connection.endpoint.href, connection.accountId, connection.token, connection.verifyTls]).toEqual([
      "https://astra.example.com/",
      accountId,
      "toolkit-token",
      true,
    ]);
  });

  test("a bare project name is the hosted service, and only a real false skips verification", async () => {
    const read = (rest: string) =>
      resolveConnection({}, folderWith({ "config.yaml": toolkit("demo", rest) }));
    expect((await read("")).endpoint.host).toBe("demo.astra.netapp.io");
    const settings = ["False", "no", "Off", "yes", '"false"', "'no'", "/etc/ca.pem"].map(
      async (value) => (await read(`verifySSL: ${value}`)).verifyTls,
    );
    expect(await Promise.all(settings)).toEqual([false, false, false, true, true, true, true]);
  });

  test("its token and its verifySSL apply only to its own host", async () => {
    const folder = folderWith({ "config.yaml": toolkit("astra.example.com", "verifySSL: false") });
    await expect(resolveConnection({ endpoint: "other.example.com" }, folder)).rejects.toThrow(
      "is for astra.example.com, so it is not used",
    );
    expect((await resolveConnection({ ...given, endpoint: "other.example.com" }, folder)).verifyTls).toBe(
      true,
    );
    expect((await resolveConnection({ endpoint: "https://ASTRA.example.com/" }, folder)).token).toBe(
      "toolkit-token",
    );
  });

  test.each([
    ["Fix line 2", (text: string) => text.replace("  Auth", "\tAuth")],
    ["Fix line 3", (text: string) => text.replace("uid", "UID")],
    ["Fix line 4", (text: string) => text.replace("astra_project", "astra-project")],
    ["Fix line 5", (text: string) => `${text}uid: ${accountId}\n`],
    ["Add it", (text: string) => text.replace(/astra_project.*/, "")],
    ["Save it as UTF-8", (text: string) => Buffer.from(`# Café\n${text}`, "latin1")],
    ["Save it as UTF-8", (text: string) => Buffer.from(text.replace(/[^]/g, "$&\0\0\0"))],
  ])("a broken one does not lead on to another account's: %s", async (fix, damage) => {
    process.env.ASTRATOOLKITS_CONF = folderWith({ "config.yaml": toolkit("other.example.com") });
    const folder = folderWith({ "config.yaml": damage(toolkit("astra.example.com")) });
    const { message } = await resolveConnection({}, folder).catch((thrown) => thrown);
    expect(message).toMatch(`${join(folder, "config.yaml")} cannot be used`);
    expect(message).toMatch(fix);
    expect(message).not.toMatch("toolkit-token");
  });

  test("another program's is passed over, and named if nothing else is found", async () => {
    const folder = folderWith({ "config.yaml": "# astra_project: a\nuid: 1000\nimage: {{ broken" });
    await expect(resolveConnection({}, folder)).rejects.toThrow(`${join(folder, "config.yaml")} was skipped`);
    process.env.ASTRATOOLKITS_CONF = folderWith({ "config.yaml": toolkit("last.example.com") });
    expect((await resolveConnection({}, folder)).endpoint.host).toBe("last.example.com");
  });

  testWithEngine("is found in a CDKTF project's folder, and drives a deploy", async () => {
    const workspace = await Workspace.create({ tls: true });
    const { endpoint, token, accountId: uid } = workspace.sim;
    for (const name of Object.keys(workspace.sim.env)) delete workspace.env[name];
    workspace.files({
      "cdktf.json": "{}",
      "config.yaml": toolkit(new URL(endpoint).host, "verifySSL: False", token, uid),
    });
    synth((stack) => new User(stack, "jo", { email: "jo@example.com" }), workspace.dir);
    await enterStack(workspace, "main");
    await workspace.apply();
    expect(workspace.astra.emails()).toContain("jo@example.com");
  });
});

testWithEngine("a private CA works through HTTPS_PROXY", async () => {
  const workspace = await Workspace.create({ tls: true });
  const { host, port } = new URL(workspace.sim.endpoint);
  const tunnels: string[] = [];
  const proxy = createServer().on("connect", (request, client) => {
    tunnels.push(request.url!);
    const server = connect(Number(port), "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
    client
      .on("error", () => server.destroy())
      .pipe(server.on("error", () => client.destroy()))
      .pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  atEnd(() => proxy.close());
  Object.assign(workspace.env, {
    HTTPS_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    ASTRA_ENDPOINT: `${host}/`,
    ASTRA_TOKEN: `Bearer ${workspace.sim.token}\n`,
  });

  await workspace.apply({ "astra_user.jo": { email: "jo@example.com" } });
  expect(workspace.astra.emails()).toContain("jo@example.com");
  expect(new Set(tunnels.splice(0))).toEqual(new Set([host]));
});
