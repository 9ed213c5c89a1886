import { join } from "node:path";
import fc from "fast-check";
import { stringify } from "yaml";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { readSecret } from "../../providers/astra/core/secret";
import { readKeyStore } from "../../providers/astra/infrastructure/credential/key-store";
import { prepareKubeconfig } from "../../providers/astra/inputs/kubeconfig";
import { base64, kubeconfig } from "../support/astra";
import { SAVED_FORMS } from "../support/encodings";
import { scratchFolder, writeFiles } from "../support/process";
import { expectOneError, testWithEngine, Workspace } from "../support/workspace";

const CLEAN = kubeconfig("prod", "marker-token");
const fileSecret = (file: string) => ({ file, env: null, value_wo: null, version: null });

async function upload(content: string | Buffer, context: string | null = null, others = {}) {
  const folder = scratchFolder();
  writeFiles(folder, { "kube/config": content, ...others });
  const { keyStore } = await readKeyStore({
    kubeconfig: { source: fileSecret(join(folder, "kube/config")), context },
  });
  return JSON.parse(Buffer.from(keyStore.base64, "base64").toString());
}

const withUser = (user: object) => stringify({ ...CLEAN, users: [{ name: "astra", user }] });

const withCluster = (fields: string) =>
  stringify(CLEAN).replace(/server: .*/, fields.startsWith("server") ? fields : `$&\n      ${fields}`);

let ca: Issued;
let me: Issued;

beforeAll(async () => {
  ca = await issueCertificate("CA");
  me = await issueCertificate("me");
});

const SEVERAL = {
  ...CLEAN,
  clusters: [...kubeconfig("test").clusters, ...CLEAN.clusters],
  contexts: [{ name: "test", context: { cluster: "test", user: "cloud" } }, ...CLEAN.contexts],
  users: [{ name: "cloud", user: { exec: { command: "aws" } } }, ...CLEAN.users],
};

test.each(SAVED_FORMS)("YAML, JSON and a secret saved as $form read the same", async ({ save }) => {
  expect(await upload(save(`# Café\n---\n${stringify(CLEAN)}`))).toEqual(CLEAN);
  expect(await upload(save(JSON.stringify(CLEAN, null, "\t")))).toEqual(CLEAN);
  const folder = scratchFolder();
  writeFiles(folder, { password: save("pässword with space \n") });
  expect(readSecret(fileSecret(join(folder, "password")), "it")).toBe("pässword with space ");
});

test("anchors, merges, extensions and a numeric token", async () => {
  const text = `base: &base { server: "https://prod.example.com" }
clusters: [{ name: &name prod, cluster: { <<: *base, extensions: [{ last-update: today }] } }]
users: [{ name: astra, user: { token: 007, exec: null } }]
contexts: [{ name: *name, context: { cluster: *name, user: astra } }]`;
  expect(await upload(text)).toEqual(kubeconfig("prod", "007"));
});

test("only the chosen or current context is uploaded", async () => {
  expect(await upload(stringify(SEVERAL))).toEqual(CLEAN);
  expect(await upload(stringify({ ...SEVERAL, "current-context": "test" }), "prod")).toEqual(CLEAN);
});

test("referenced files are inlined, relative to the kubeconfig", async () => {
  const config = {
    ...CLEAN,
    clusters: [{ name: "prod", cluster: { server: "https://a", "certificate-authority": "../ca.crt" } }],
  };
  const user = { "client-certificate": "certs/me.crt", "client-key": "certs/me.key", tokenFile: "token" };
  const files = {
    "ca.crt": `\uFEFF${ca.certificate.replaceAll("\n", "\r\n")}`,
    "kube/certs/me.crt": me.certificate,
    "kube/certs/me.key": me.privateKey,
    "kube/token": "from-file\n",
  };
  const { clusters, users } = await upload(
    stringify({ ...config, users: [{ name: "astra", user }] }),
    null,
    files,
  );
  expect(clusters[0].cluster).toEqual({
    server: "https://a",
    "certificate-authority-data": base64(ca.certificate),
  });
  expect(users[0].user).toEqual({
    "client-certificate-data": base64(me.certificate),
    "client-key-data": base64(me.privateKey),
    token: "from-file",
  });
});

test("binary data, YAML 1.1 booleans, a repeated key and a last --- are read as kubectl does", async () => {
  const clusterOf = async (text: string) => (await upload(text)).clusters[0].cluster;
  const data = base64(ca.certificate);
  for (const written of [
    `!!binary ${data}`,
    `!!binary ${base64(data)}`,
    JSON.stringify(data.replace(/.{60}/g, "$&\n")),
  ])
    expect(await clusterOf(withCluster(`certificate-authority-data: ${written}`))).toMatchObject({
      "certificate-authority-data": data,
    });
  for (const [word, value] of Object.entries({
    yes: true,
    On: true,
    y: true,
    NO: false,
    off: false,
    false: false,
  }))
    expect(await clusterOf(withCluster(`insecure-skip-tls-verify: ${word}`))).toMatchObject({
      "insecure-skip-tls-verify": value,
    });
  expect(await upload(`current-context: other\n${stringify(CLEAN)}---\n# The end\n`)).toEqual(CLEAN);
  expect(await upload(stringify(kubeconfig("no")))).toEqual(kubeconfig("no"));
});

test("certificate and key data that cannot work is refused by its field", async () => {
  const flawed = (pem: string) => [
    ...["DATA+OMITTED", "REDACTED", "<ca-cert>", pem, base64(pem).slice(0, 201), base64(pem).slice(0, 200)],
    ...[base64("text"), base64(base64(pem)), true, { a: "b" }],
  ];
  const login = {
    "client-certificate-data": base64(me.certificate),
    "client-key-data": base64(me.privateKey),
  };
  for (const value of flawed(ca.certificate))
    await expect(upload(withCluster(`certificate-authority-data: ${JSON.stringify(value)}`))).rejects.toThrow(
      "kubeconfig's certificate-authority-data",
    );
  for (const [field, pem] of [
    ["client-certificate-data", me.certificate],
    ["client-key-data", me.privateKey],
  ] as const)
    for (const value of flawed(pem)) {
      const { message } = await upload(withUser({ ...login, [field]: value })).catch((thrown) => thrown);
      expect(message).toMatch(`kubeconfig's ${field}`);
      expect(message).not.toMatch(/[A-Za-z0-9+/]{40}/);
    }
  await expect(upload(withUser({ ...login, "client-key-data": base64(ca.privateKey) }))).rejects.toThrow(
    "is not that of",
  );
});

test("any style of YAML gives the same upload, and a damaged file gives an error of ours", () => {
  const name = fc.oneof(
    fc.constantFrom("no", "007", "true", "null", "1e3", "~", "a: b", "é"),
    fc.string({ minLength: 1 }),
  );
  const style = fc.record({
    collectionStyle: fc.constantFrom("block", "flow"),
    defaultStringType: fc.constantFrom("PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE"),
    indent: fc.integer({ min: 2, max: 6 }),
    sortMapEntries: fc.boolean(),
    version: fc.constantFrom("1.1", "1.2"),
    directives: fc.boolean(),
  });
  fc.assert(
    fc.property(
      name,
      style,
      fc.nat(),
      fc.constantFrom(..."\t:-[{*&!|'\"#\n", ""),
      (it, options, place, noise) => {
        const config = {
          ...kubeconfig(it, "marker-token"),
          clusters: [{ name: it, cluster: { server: "https://a" } }],
        };
        const text = stringify(config, options);
        expect(JSON.parse(prepareKubeconfig({ text }).json)).toEqual(config);
        const at = place % text.length;
        try {
          prepareKubeconfig({ text: text.slice(0, at) + noise + text.slice(at + 1) });
        } catch (error: any) {
          expect(error.summary).toMatch(/^Invalid (YAML|kubeconfig)$/);
          expect(error.message).not.toMatch("marker-token");
        }
      },
    ),
    { seed: 1, numRuns: 400 },
  );
});

test("30,000 keys are read", async () => {
  const keys = Array.from({ length: 30_000 }, (_, index) => `key${index}: a\n`).join("");
  expect(await upload(keys + stringify(CLEAN))).toEqual(CLEAN);
});

const laughs = Array.from(
  { length: 9 },
  (_, level) => `a${level + 1}: &a${level + 1} [${Array(9).fill(`*a${level}`)}]`,
).join("\n");

test.each<[RegExp, string | Buffer, string?]>([
  [/through exec, a program that Astra cannot run.*service account/, stringify(SEVERAL), "test"],
  [
    /through auth-provider/,
    withUser({ "auth-provider": { name: "oidc", config: { token: "marker-token" } } }),
  ],
  [
    /no current context. Set context to one of: "test", "prod"/,
    stringify({ ...SEVERAL, "current-context": "" }),
  ],
  [/no context "staging". It has: "prod"/, stringify(CLEAN), "staging"],
  [/is redacted/, withUser({ token: "REDACTED" })],
  [/has no credentials/, withUser({})],
  [/user "astra" has no credentials/, stringify({ ...CLEAN, users: [{ name: "astra" }] })],
  [/token is a placeholder/, withUser({ token: "<token>" })],
  [/server is a placeholder/, withCluster("server: <endpoint-url>")],
  [/server "https:..a b" is not an address/, withCluster("server: https://jo:marker-token@a b")],
  [/verify must be true or false/, withCluster('insecure-skip-tls-verify: "yes"')],
  [/nests deeper than the limit of 100/, "- ".repeat(5000)],
  [/nests deeper than the limit of 100/, "[".repeat(5000)],
  [/more than the limit of 400000 parts/, "[".repeat(1_000_000)],
  [/missing\.key.*does not exist/, withUser({ "client-key": "missing.key" })],
  [/not valid YAML or JSON.*line 2/, 'users:\n  - token: "marker-token'],
  [/holds several documents/, `${stringify(CLEAN)}---\n${stringify(CLEAN)}`],
  [/not a path or base64/, base64(stringify(CLEAN))],
  [/4 MiB once its aliases are expanded/, `a0: &a0 [x]\n${laughs}`],
  [/4 MiB once its aliases are expanded/, `a: &a ${"x".repeat(100_000)}\nb: [${"*a,".repeat(50)}]`],
  [/alias that is undefined/, "token: *marker-token"],
  [/alias that is undefined or circular/, "a: &a [*a]"],
  [/neither UTF-8 nor UTF-16/, Buffer.from(`# Café\n${stringify(CLEAN)}`, "latin1")],
  [/over the limit of 4 MiB/, "#".repeat(4 * 1024 * 1024 + 1)],
  [/holds no value/, ""],
])("is refused with %s, without showing the token", async (message, content, context = undefined) => {
  const error = await upload(content, context).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toMatch("marker-token");
});

testWithEngine(
  "through the engine, a Windows file is uploaded clean, and an exec user stops the plan",
  async () => {
    const workspace = await Workspace.create();
    workspace.files({
      config: Buffer.from(`\uFEFF${stringify(SEVERAL).replaceAll("\n", "\r\n")}`, "utf16le"),
    });
    const blocks = (context?: string) => ({
      "astra_user.jo": { email: "jo@example.com" },
      "astra_credential.it": { name: "it", kubeconfig: { source: { file: "config" }, context } },
    });
    expectOneError(await workspace.tryApply(blocks("test")), "Astra cannot run");
    expect(workspace.astra.takeWrites()).toEqual([]);
    await workspace.apply(blocks());
    expect(JSON.parse(workspace.sim.account.secret(workspace.astra.one("credential").id, "base64")!)).toEqual(
      CLEAN,
    );
  },
);
