import { kubeconfig, type Astra } from "../support/astra";
import { CREATE_FIRST, deployed } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, ref, Workspace } from "../support/workspace";

const LAB = { "astra_cloud.lab": { name: "lab", cloud_type: "private" } };

async function addByHand(astra: Astra, name: string) {
  const keys = { base64: JSON.stringify(kubeconfig(name)) };
  const { id: credentialID } = await astra.addCredential(name, keys, "kubeconfig");
  await astra.post(
    "cluster",
    { credentialID },
    `topology/v1/clouds/${astra.one("cloud", { name: "lab" }).id}/clusters`,
  );
  astra.takeWrites();
}

test("-replace cannot name a cloud's hand-added clusters, so it is refused; a taint names them", async () => {
  const workspace = await deployed(LAB);
  const { astra } = workspace;
  await addByHand(astra, "by-hand");
  const result = await workspace.tryApply(undefined, "-replace=astra_cloud.lab");
  expect(astra.takeWrites()).toEqual([]);
  expectOneError(result, "by-hand", "terraform destroy -target");

  succeeded(await workspace.run("taint", "astra_cloud.lab"));
  expect((await workspace.apply()).text).toMatch(/Warning: .*by-hand/);
  expect(astra.all("cluster")).toEqual([]);
});

test("-replace works when the stack itself holds the cloud's clusters", async () => {
  const workspace = await Workspace.create();
  workspace.files({ "own.yaml": JSON.stringify(kubeconfig("own")) });
  await workspace.apply({
    ...LAB,
    "astra_credential.own": { name: "own", kubeconfig: { source: { file: "own.yaml" } } },
    "astra_cluster.own": {
      cloud_id: ref("astra_cloud.lab.id"),
      credential_id: ref("astra_credential.own.id"),
    },
  });
  expect((await workspace.apply(undefined, "-replace=astra_cloud.lab")).text).toMatch(
    "2 added, 0 changed, 2 destroyed",
  );
  expect(workspace.astra.one("cluster").cloudID).toBe(workspace.astra.one("cloud", { name: "lab" }).id);
});

test("a saved plan does not take a cluster that was added since", async () => {
  const workspace = await deployed(LAB);
  const { astra } = workspace;
  await addByHand(astra, "named");
  await workspace.plan({});
  await addByHand(astra, "late");
  const result = await workspace.applySaved();
  expect(astra.takeWrites()).toEqual([]);
  expectOneError(result, "late", "Run plan again");
  await workspace.apply();
  expect(astra.all("cluster")).toEqual([]);
});

test("nor does a deposed cloud, which Terraform plans again during apply", async () => {
  const workspace = await deployed({ "astra_cloud.lab": { ...LAB["astra_cloud.lab"], ...CREATE_FIRST } });
  const { astra } = workspace;
  const { id: credential_id } = await astra.addCredential("gcp", { base64: "{}" });
  await workspace.plan({
    "astra_cloud.lab": { name: "google", cloud_type: "gcp", credential_id, ...CREATE_FIRST },
  });
  await addByHand(astra, "late");
  const result = await workspace.applySaved();
  expect(astra.all("cluster", { name: "late" })).toHaveLength(1);
  expectOneError(result, "late", "To keep them, leave the old cloud in Astra");
});
