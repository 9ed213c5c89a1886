import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "../../providers/astra/api/client";
import { Session } from "../../providers/astra/core/session";
import { ephemeralToken } from "../../providers/astra/identity/token/ephemeral";
import { Astra } from "../support/astra";
import { localUser } from "../support/blocks";
import { jsonOf } from "../support/every-type";
import { groupIsGone, succeeded, testIf, until } from "../support/process";
import {
  expectOneError,
  HAS_EPHEMERAL_RESOURCES,
  IS_OPENTOFU,
  ref,
  testWithEphemeral,
  Workspace,
} from "../support/workspace";

const TOKEN = ref("ephemeral.astra_token.run.token");

/** A stack that sends an ephemeral token to Astra as a credential, so that a test can see the value in use. */
async function usingToken() {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const { id } = await astra.addUser("ci@example.com", "viewer");
  const blocks = {
    "ephemeral.astra_token.run": { user_id: id, name: "one-run" },
    "astra_credential.it": { name: "it", generic: { key: { value_wo: TOKEN } } },
  };
  await workspace.configure(blocks);
  astra.takeWrites();
  return { workspace, astra, blocks, left: () => astra.all("token", { userID: id }) };
}

testWithEphemeral("the token works during the apply, is in no file, and is gone afterwards", async () => {
  const { workspace, astra, left } = await usingToken();
  let value = "";
  let status = 0;
  workspace.sim.inject({
    method: "POST",
    path: "credentials",
    async run({ body }: any) {
      value = atob(body.keyStore.key);
      status = (await astra.fetch("GET", "core/v1/users", undefined, { authorization: `Bearer ${value}` }))
        .status;
    },
  });
  workspace.env.TF_LOG_PROVIDER = "trace";
  succeeded(await workspace.tryPlan());
  expect(left()).toEqual([]);
  const { text } = succeeded(await workspace.applySaved());
  expect([status, left()]).toEqual([200, []]);
  expect(text + readFileSync(join(workspace.dir, "terraform.tfstate"), "utf8")).not.toContain(value);
});

testIf(
  HAS_EPHEMERAL_RESOURCES && !IS_OPENTOFU,
  "needs Terraform, since OpenTofu refuses a refresh-only plan with an ephemeral block",
)("drift and access write nothing", async () => {
  const { workspace, astra } = await usingToken();
  await workspace.apply();
  astra.takeWrites();
  for (const command of ["drift", "access"]) succeeded(await workspace.cli(command, "--dir", "."));
  expect(astra.takeWrites()).toEqual([]);
});

testWithEphemeral("review writes nothing, and an error in the apply leaves no token", async () => {
  const { workspace, astra, left } = await usingToken();
  workspace.sim.inject({ method: "POST", path: "credentials", status: 403 });
  // Longer than the two seconds that Terraform waits for a provider's process to end.
  workspace.sim.inject({ method: "DELETE", skip: 1, run: () => sleep(2500), status: 503 });
  expectOneError(await workspace.tryApply(), "Could not create credential");
  expect(left()).toEqual([]);

  astra.takeWrites();
  succeeded(await workspace.cli("review", "--dir", "."));
  expect(astra.takeWrites()).toEqual([]);

  workspace.sim.inject({ method: "DELETE", status: 403 });
  const refused = await workspace.tryPlan();
  expect(refused.text).toMatch(`revoke the token "one-run" with the id ${left()[0].id}`);
});

testWithEphemeral(
  "Ctrl-C leaves no token, and drift and access report the one that a kill leaves",
  async () => {
    const { workspace, left } = await usingToken();
    async function stopApply(signal: string) {
      const stall = workspace.sim.inject({ method: "POST", path: "credentials", breakage: "stall" });
      const apply = workspace.start("apply", "-auto-approve");
      await until(() => stall.hits);
      expect(left()).toHaveLength(1);
      process.kill(-apply.child.pid!, signal);
      await apply.done;
      await until(() => groupIsGone(apply.child.pid!));
    }
    await stopApply("SIGINT");
    expect(left()).toEqual([]);

    await stopApply("SIGKILL");
    for (const flags of [[], ["--unmanaged"]]) {
      const { warnings } = await jsonOf(workspace, "drift", "--dir", ".", ...flags);
      expect(warnings.filter(({ name }: any) => name === "one-run")).toMatchObject([
        {
          id: left()[0].id,
          user: "ci@example.com",
          problem: expect.stringContaining("made for one Terraform run"),
        },
      ]);
    }
    const { principals } = await jsonOf(workspace, "access", "--dir", ".");
    expect(principals.filter(({ findings }: any) => findings.includes("leftover-token"))).toMatchObject([
      { name: "ci@example.com", tokens: [{ name: "one-run", ephemeral: true }] },
    ]);
  },
);

testWithEphemeral("an open token does not block its user's deletion", async () => {
  const workspace = await Workspace.create();
  await workspace.apply(localUser("ci", "viewer"));
  const user = workspace.astra.one("user", { email: "ci@example.com" });
  succeeded(await workspace.tryPlan({}));
  const labels = [{ name: "cdktf-astra-control/ephemeral", value: "true" }];
  await workspace.astra.post(
    "token",
    { name: "one-run", metadata: { labels } },
    `core/v1/users/${user.id}/tokens`,
  );
  succeeded(await workspace.applySaved());
  expect(workspace.astra.emails()).toEqual(["owner@example.com"]);
});

test("a token's writes do not make a plan pass for an apply, which would skip its checks", async () => {
  const { sim } = await Astra.start();
  const api = await connect({ endpoint: sim.endpoint, accountId: sim.accountId, token: sim.token });
  const context = { session: new Session(api), warn: () => undefined, note: {} };
  const user_id = sim.account.table("user").where({})[0].id;
  await ephemeralToken.open({ user_id, name: "one-run", token: null }, context);
  expect([sim.account.table("token").where({}).length, context.session.hasWritten]).toEqual([2, false]);
  api.close();
});

testWithEphemeral("reports fail, and write nothing, if a provider block needs the token", async () => {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addUser("ci@example.com", "admin");
  workspace.provider = [{}, { alias: "ci", token: TOKEN }];
  await workspace.apply({
    "ephemeral.astra_token.run": { user_id: id, name: "one-run" },
    "astra_user.jo": { email: "jo@example.com", provider: "astra.ci" },
  });
  expect(workspace.astra.one("user", { email: "jo@example.com" }).metadata.createdBy).toBe(id);
  workspace.astra.takeWrites();
  for (const command of ["review", "drift"])
    expect(await workspace.cli(command, "--dir", ".")).toMatchObject({
      code: 1,
      text: expect.stringContaining("ephemeral"),
    });
  expect(workspace.astra.takeWrites()).toEqual([]);
});
