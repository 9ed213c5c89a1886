import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inflateRawSync } from "node:zlib";
import { TerraformVariable } from "cdktf";
import { AstraProvider, Secret, User } from "../../lib";
import { enterStack, runApp, useExample, useStack } from "../support/app";
import { base64, kubeconfig } from "../support/astra";
import { filesUnder, succeeded } from "../support/process";
import { expectOneError, testWithOpenTofu, testWithWriteOnly, Workspace } from "../support/workspace";

/** The value, and its base64 at each of the three offsets that it can have inside a longer text. */
const spellings = (secret: string) => [
  secret,
  ...["", "x", "xx"].map((pad) => base64(pad + secret).slice(4, -4)),
];

/** A saved plan is a zip file. */
function unzipped(zip: Buffer) {
  const entries = [];
  for (let at = zip.indexOf("PK\x03\x04"); at >= 0; at = zip.indexOf("PK\x03\x04", at + 4)) {
    entries.push(
      inflateRawSync(zip.subarray(at + 30 + zip.readUInt16LE(at + 26) + zip.readUInt16LE(at + 28))),
    );
  }
  return Buffer.concat(entries);
}

async function expectNowhere(workspace: Workspace, secrets: string[]) {
  workspace.env.TF_LOG = "trace";
  const outputs = [succeeded(await workspace.tryPlan()), succeeded(await workspace.applySaved())];
  const written = filesUnder(workspace.dir).filter((path) => /cdktf\.out|tfstate/.test(path));
  const plan = unzipped(readFileSync(join(workspace.cwd, "saved.tfplan"))).toString("latin1");
  const logs = outputs.map(({ stdout, stderr }) => stdout + stderr).join();
  const everything = [plan, logs, ...written.map((path) => readFileSync(path, "latin1"))].join();

  expect(plan).toContain("jo@example.com");
  expect(logs).toMatch(/POST http.*core\/v1\/users 201/);
  expect(written.some((path) => path.endsWith(".tfstate"))).toBe(true);
  expect(secrets.flatMap(spellings).filter((spelling) => everything.includes(spelling))).toEqual([]);
}

test("no password, token or kubeconfig key reaches cdktf.out, a saved plan, state or a trace log", async () => {
  const workspace = await Workspace.create();
  const markers = { LDAP_PASSWORD: "marker-bind-password-9f2", JO_PASSWORD: "marker-user-password-7c1" };
  Object.assign(workspace.env, markers);
  useExample(workspace);
  workspace.files({
    "examples/main/prod.yaml": JSON.stringify(kubeconfig("production", "marker-kubeconfig-key-3e8")),
  });
  await runApp(workspace);
  await enterStack(workspace, "astra");
  await expectNowhere(workspace, [
    ...Object.values(markers),
    "marker-kubeconfig-key-3e8",
    workspace.sim.token,
  ]);
  const sent = [...workspace.sim.account.keyStores.values()]
    .flatMap(Object.values)
    .map((value) => Buffer.from(value, "base64"))
    .join();
  expect(sent.match(/marker-/g)).toHaveLength(3);
});

testWithWriteOnly("secrets from Terraform variables reach Astra and nothing else", async () => {
  const workspace = await Workspace.create();
  Object.assign(workspace.env, {
    TF_VAR_password: "marker-variable-5d4",
    TF_VAR_token: workspace.sim.token,
    ASTRA_TOKEN: "",
  });
  await useStack(workspace, (stack) => {
    const from = (name: string) =>
      Secret.fromVariable(new TerraformVariable(stack, name, { type: "string" }));
    stack.node.tryRemoveChild("astra");
    new AstraProvider(stack, "astra", { token: from("token") });
    new User(stack, "jo", { email: "jo@example.com", password: from("password") });
  });
  await expectNowhere(workspace, ["marker-variable-5d4", workspace.sim.token]);
  expect(workspace.sim.account.secret(workspace.astra.one("credential").id, "cleartext")).toBe(
    "marker-variable-5d4",
  );
  delete workspace.env.TF_LOG;
  await workspace.expectNoChanges();
});

testWithOpenTofu(
  "an engine without write-only attributes refuses value_wo, and does not echo it",
  async () => {
    const workspace = await Workspace.create({}, process.env.TEST_OPENTOFU);
    const result = await workspace.tryApply({
      "astra_user.jo": { email: "jo@example.com", password: { value_wo: "marker-literal" } },
    });
    expectOneError(result, "needs Terraform 1.11");
    expect(result.text).not.toContain("marker-literal");
  },
);

test("a secret that the server echoes is blanked", async () => {
  const workspace = await Workspace.create();
  const echo = `bad ${workspace.env.JO_PASSWORD} ${base64(workspace.env.JO_PASSWORD!)} ${workspace.sim.token}`;
  workspace.sim.inject({
    method: "POST",
    path: "credentials",
    status: 400,
    body: JSON.stringify({ error: echo }),
  });
  const result = await workspace.tryApply({
    "astra_user.jo": { email: "jo@example.com", password: { env: "JO_PASSWORD" } },
  });
  expectOneError(result, /bad \[redacted\] \[redacted\]=* \[redacted\]/);
});

test("an echoed password with two spaces is blanked, and a correlation id cannot drive the terminal", async () => {
  const workspace = await Workspace.create();
  workspace.env.JO_PASSWORD = "two  spaces-inside";
  const body = JSON.stringify({
    error: "bad two  spaces-inside",
    correlationID: "abc\u001b[2J\nError: forged",
  });
  workspace.sim.inject({ method: "POST", path: "credentials", status: 400, body });
  const { stderr } = await workspace.tryApply({
    "astra_user.jo": { email: "jo@example.com", password: { env: "JO_PASSWORD" } },
  });
  expect(stderr).toMatch(/bad\s\[redacted\]\s+Correlation id: abc \[2J Error: forged/);
});

test("the plugin's log blanks a secret, even one that is part of a request's address", async () => {
  const workspace = await Workspace.create();
  Object.assign(workspace.env, { TF_LOG: "debug", JO_PASSWORD: "credentials" });
  const { stderr } = await workspace.apply({
    "astra_user.jo": { email: "jo@example.com", password: { env: "JO_PASSWORD" } },
  });
  expect(stderr).toMatch(/POST http\S*core\/v1\/\[redacted\] 201/);
});

test("a command's error blanks the token that the server echoes", async () => {
  const workspace = await Workspace.create();
  const body = JSON.stringify({ error: `bad ${workspace.sim.token}` });
  workspace.sim.inject({ status: 400, body, times: Infinity });
  const { code, text } = await workspace.launchCli("access");
  expect([code, text]).toEqual([1, expect.stringContaining("bad [redacted]")]);
});

test("a password file with a second line of spaces is refused before any write", async () => {
  const workspace = await Workspace.create();
  workspace.files({ password: "long-enough-1\n  \n" });
  expectOneError(
    await workspace.tryApply({
      "astra_user.jo": { email: "jo@example.com", password: { file: "password" } },
    }),
    "holds more than one line",
  );
  expect(workspace.astra.takeWrites()).toEqual([]);
});
