import { join } from "node:path";
import { stringify } from "yaml";
import { readKeyStore } from "../../providers/astra/store/key-store";
import { readSecret } from "../../providers/astra/store/secret";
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
    "ca.crt": "\uFEFFCA\r\n",
    "kube/certs/me.crt": "CERT\n",
    "kube/certs/me.key": "KEY\n",
    "kube/token": "from-file\n",
  };
  const { clusters, users } = await upload(
    stringify({ ...config, users: [{ name: "astra", user }] }),
    null,
    files,
  );
  expect(clusters[0].cluster).toEqual({ server: "https://a", "certificate-authority-data": base64("CA\n") });
  expect(users[0].user).toEqual({
    "client-certificate-data": base64("CERT\n"),
    "client-key-data": base64("KEY\n"),
    token: "from-file",
  });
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
  [/missing\.key.*does not exist/, withUser({ "client-key": "missing.key" })],
  [/not valid YAML or JSON.*line 2/, 'users:\n  - token: "marker-token'],
  [/not valid YAML or JSON \(multiple docs\)/, `${stringify(CLEAN)}---\n${stringify(CLEAN)}`],
  [/not a path or base64/, base64(stringify(CLEAN))],
  [/alias that is undefined, circular or expands more than 1000/, `a0: &a0 [x]\n${laughs}`],
  [/alias that is undefined/, "token: *marker-token"],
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
