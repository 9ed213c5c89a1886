import { z } from "zod";
import { SERVER_LABELS, type Account, type Fields, type Stored } from "../../core/account";
import { invalidField, keepFixed, Problem } from "../../core/problem";
import { UNPAGED_QUERY } from "../../core/query";
import { mount, requireParent, sized, uuid, type Api } from "../../core/rest";
import { parseKubeconfig } from "./credentials";

export const CLUSTER_VERSIONS = ["1.0", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "1.7"];

export const clusterFields = {
  state: "running",
  stateUnready: [],
  managedState: "unmanaged",
  managedStateUnready: [],
  inUse: "false",
  clusterType: "kubernetes",
  clusterVersion: "1.28",
};

const LATE_DISCOVERY_MS = 1500;

export function whenDiscovered(account: Account, add: () => void): void {
  if (account.quirks.has("late-discovery")) account.later(add, LATE_DISCOVERY_MS);
  else add();
}

export function furnishCluster(account: Account, cluster: Stored): void {
  const clusterID = cluster.id;
  function add(kind: string, name: string, fields: Fields): Stored {
    const twin = account.quirks.has("shared-ids") ? account.table(kind).where({ name })[0] : undefined;
    return account.table(kind).add({ ...(twin && { id: twin.id }), clusterID, name, ...fields });
  }
  whenDiscovered(account, () => {
    if (!account.table("cluster").has(clusterID)) return;
    const namespace = { namespaceState: "discovered", kubernetesLabels: [] };
    add("namespace", "default", namespace);
    add("namespace", "kube-system", { ...namespace, systemType: "kubernetes" });
    for (const name of ["payments", "web"])
      add("namespace", name, { ...namespace, kubernetesLabels: [{ name: "team", value: name }] });
  });
  const storageClass = {
    provisioner: "csi.trident.netapp.io",
    available: "eligible",
    reclaimPolicy: "Delete",
  };
  cluster.defaultStorageClass = add("storageClass", "ontap-silver", {
    ...storageClass,
    isDefault: "true",
  }).id;
  add("storageClass", "ontap-gold", storageClass);
}

export function removeCluster(account: Account, id: string): void {
  account.table("cluster").delete(id);
  for (const kind of ["namespace", "storageClass"]) account.table(kind).deleteWhere({ clusterID: id });
}

export function clusters(api: Api): void {
  const { account } = api;
  const table = account.defineTable("cluster", CLUSTER_VERSIONS);
  const isPrivate = (cloudId: unknown): boolean =>
    requireParent(account, "cloud", String(cloudId)).cloudType === "private";

  function reach(credentialID: string): { name: string; server: string } {
    const [entry] = parseKubeconfig(account.secret(credentialID, "base64"))?.clusters ?? [];
    if (!entry) throw invalidField("credentialID", "must be a kubeconfig credential");
    if (/\.invalid\b/.test(entry.cluster.server))
      throw new Problem(400, 63, "The cluster cannot be reached.");
    return { name: entry.name, server: entry.cluster.server };
  }

  mount(api, {
    paths: ["topology/v1/clouds/:cloud/clusters", "topology/v1/clusters"],
    table,
    query: UNPAGED_QUERY,
    scope: ({ cloud }) => (cloud ? { cloudID: requireParent(account, "cloud", cloud).id } : {}),
    post: { credentialID: uuid, name: sized(1, 63).optional(), clusterType: z.string().optional() },
    create(body, { cloud }) {
      if (!cloud) throw new Problem(405, 69, "A cluster is added under its cloud.");
      if (!isPrivate(cloud)) throw new Problem(405, 93, "A public cloud discovers its own clusters.");
      const { name: discovered, server } = reach(body.credentialID);
      const name = body.name ?? discovered;
      if (table.where({ apiServer: server }).length > 0)
        throw new Problem(409, 44, "This cluster was already added.");
      if (table.where({ name }).length > 0) throw new Problem(409, 45, "A cluster has this name.");
      return { ...clusterFields, ...body, name, apiServer: server };
    },
    created(cluster, { credentialID }) {
      furnishCluster(account, cluster);
      account
        .table("credential")
        .get(credentialID)
        ?.metadata.labels.push(
          { name: `${SERVER_LABELS}/read-only/clusterID`, value: cluster.id },
          { name: `${SERVER_LABELS}/read-only/clusterName`, value: String(cluster.name) },
        );
      return undefined;
    },
    put: { credentialID: uuid.optional(), name: z.string().optional() },
    update(cluster, body) {
      keepFixed(account, cluster, body, ["name"]);
      if (!body.credentialID || body.credentialID === cluster.credentialID) return;
      if (!isPrivate(cluster.cloudID))
        throw new Problem(400, 67, "This cloud's clusters use its credential.");
      reach(body.credentialID);
      Object.assign(cluster, { credentialID: body.credentialID, state: "pending" });
      account.later(() => (cluster.state = "running"));
    },
    remove({ id, cloudID }) {
      if (!isPrivate(cloudID)) throw new Problem(405, 92, "A discovered cluster cannot be deleted.");
      if (account.table("managedCluster").has(id)) throw new Problem(409, 164, "The cluster is managed.");
      removeCluster(account, id);
    },
  });
}
