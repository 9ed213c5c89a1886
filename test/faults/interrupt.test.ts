import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { groupIsGone, scratchFolder, until } from "../support/process";
import { Workspace } from "../support/workspace";

/** An apply that waits for a managed cluster which stays pending. */
async function waitingApply() {
  const workspace = await Workspace.create();
  const sockets = (workspace.env.TMPDIR = scratchFolder());
  const { id } = await workspace.astra.addCluster("prod");
  await workspace.configure({ "astra_managed_cluster.it": { cluster_id: id } });
  workspace.sim.account.frozen = true;
  const apply = workspace.start("apply", "-auto-approve");
  await until(() =>
    workspace.sim.requests.some(
      ({ method, path }) => method === "GET" && path.includes(`managedClusters/${id}`),
    ),
  );
  expect(readdirSync(sockets)).toHaveLength(1);
  return { workspace, apply, sockets, id };
}

test("Ctrl-C during a wait saves state, releases the lock and leaves no process or socket", async () => {
  const { workspace, apply, sockets, id } = await waitingApply();
  process.kill(-apply.child.pid!, "SIGINT");
  expect((await apply.done).text).toMatch("Stopped while waiting for the managed cluster prod");
  await until(() => groupIsGone(apply.child.pid!));
  expect(readdirSync(sockets)).toEqual([]);
  expect(existsSync(join(workspace.dir, ".terraform.tfstate.lock.info"))).toBe(false);
  expect(workspace.state()["astra_managed_cluster.it"].id).toBe(id);

  workspace.sim.account.frozen = false;
  await workspace.apply();
  expect(workspace.astra.one("managedCluster")).toMatchObject({ state: "running", managedState: "managed" });
});

test("Ctrl-C during a create that gets no reply loses nothing", async () => {
  const workspace = await Workspace.create();
  await workspace.configure({
    "astra_credential.it": { name: "it", generic: { key: { env: "JO_PASSWORD" } } },
  });
  const stall = workspace.sim.inject({ method: "POST", afterEffect: true, breakage: "stall" });
  const apply = workspace.start("apply", "-auto-approve");
  await until(() => stall.hits);
  process.kill(-apply.child.pid!, "SIGINT");
  expect((await apply.done).text).toMatch("interrupted");
  await workspace.apply();
  expect(workspace.astra.one("credential").id).toBe(workspace.state()["astra_credential.it"].id);
});

test("the provider exits and removes its socket when Terraform is killed", async () => {
  const { apply, sockets } = await waitingApply();
  apply.child.kill("SIGKILL");
  await until(() => readdirSync(sockets).length === 0);
  expect((await apply.done).code).toBeNull();
});
