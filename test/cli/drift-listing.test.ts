// drift lists the account while the engine pulls the state.
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { Astra } from "../support/astra";
import { JO } from "../support/people";
import { readJson } from "../support/process";
import { ENGINE, Workspace } from "../support/workspace";

let workspace: Workspace;

const BLOCKS = { "astra_user.jo": { email: JO } };

const drift = () => workspace.cli("drift", "--dir", ".");

/** Makes the engine run `script` only once Astra has had a request for `path`. It fails if none comes. */
function holdEngineUntil(path: string, script: string, fault = {}) {
  const waiting = "for try in $(seq 600); do [ -e asked ] && break; sleep 0.1; done; [ -e asked ] || exit 9";
  workspace.files({ engine: `#!/bin/sh\n${waiting}\n${script}\n` });
  workspace.env.TERRAFORM_BINARY_NAME = join(workspace.dir, "engine");
  chmodSync(workspace.env.TERRAFORM_BINARY_NAME, 0o755);
  workspace.sim.inject({ path, run: () => workspace.files({ asked: "" }), ...fault });
}

beforeEach(async () => {
  workspace = await Workspace.create();
  await workspace.apply(BLOCKS);
});

test("a hand edit is found in a listing that began before the state came", async () => {
  workspace.astra.one("user", { email: JO }).firstName = "Joanna";
  holdEngineUntil("core/v1/groups", `exec "${ENGINE}" "$@"`);
  expect(await drift()).toMatchObject({ code: 2, stdout: expect.stringMatching("Joanna") });
});

test("a pull that fails ends the command with its own error, while a listing is still under way", async () => {
  holdEngineUntil("core/v1/groups", "echo 'The backend is down.' >&2; exit 1", { breakage: "stall" });
  const { code, text } = await drift();
  expect([code, text.slice(text.indexOf("state pull"))]).toEqual([
    1,
    expect.stringMatching(/^state pull in \S+ failed\. The backend is down\. ?$/),
  ]);
});

test("a listing that failed before the state came is still reported", async () => {
  holdEngineUntil("core/v1/groups", `exec "${ENGINE}" "$@"`, { status: 403, times: Infinity });
  expect((await drift()).stdout).toMatch(/list each group.*may have hidden a warning/);
});

test("a provider block that no resource uses gets no request", async () => {
  const { sim } = await Astra.start();
  const other = { endpoint: sim.endpoint, account_id: sim.accountId, ca_file: sim.env.ASTRA_CA_FILE };
  workspace.provider = [other, { alias: "used" }];
  const moved = { "astra_user.jo": { email: JO, provider: "astra.used" } };
  await workspace.apply(moved);
  sim.requests.length = 0;
  expect([(await drift()).code, sim.requests]).toEqual([0, []]);
});

test("where a module holds the provider block, the token does not go to the environment's endpoint", async () => {
  const { sim } = await Astra.start();
  const { terraform, resource } = readJson(join(workspace.dir, "main.tf.json"));
  const provider = { astra: { endpoint: workspace.sim.endpoint, ca_file: workspace.env.ASTRA_CA_FILE } };
  const moved = { from: "astra_user.jo", to: "module.people.astra_user.jo" };
  workspace.files({
    "people/main.tf.json": JSON.stringify({ terraform, provider, resource }),
    "main.tf.json": JSON.stringify({ terraform, moved, module: { people: { source: "./people" } } }),
  });
  await workspace.init();
  await workspace.apply();
  Object.assign(workspace.env, { ASTRA_ENDPOINT: sim.endpoint, ASTRA_CA_FILE: sim.env.ASTRA_CA_FILE });
  sim.requests.length = 0;
  expect([(await drift()).code, sim.requests]).toEqual([0, []]);
});

test("what was listed during the pull is not requested again", async () => {
  await workspace.astra.addCluster("prod", true);
  workspace.sim.requests.length = 0;
  expect((await drift()).code).toBe(0);
  const asked = workspace.sim.requests.map(({ path, query }) => `${path}?${query}`);
  expect(asked).toContainEqual(expect.stringMatching("storageClasses"));
  expect(asked.filter((it, index) => asked.indexOf(it) < index)).toEqual([]);
});
