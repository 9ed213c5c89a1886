import { issueCertificate } from "../../lib/simulator";
import { kubeconfig } from "./astra";
import { directory, licenseAndMail, localUser, protectedApp } from "./blocks";
import { PASSWORD } from "./people";
import { ref, Workspace, type Blocks } from "./workspace";

/** Deploys one or more of every resource type. */
export async function deployEveryType() {
  const workspace = await Workspace.create();
  workspace.files({ "prod.yaml": JSON.stringify(kubeconfig("prod")) });
  const key = { env: "OTHER_PASSWORD" };
  const blocks: Blocks = {
    ...directory({
      secure_mode: "LDAPS",
      group_search_filter: "(cn=astra*)",
      depends_on: ["astra_certificate.ca"],
    }),
    ...localUser("boss", "owner", PASSWORD),
    ...localUser("jo", "viewer", PASSWORD),
    "astra_token.jo": { user_id: ref("astra_user.jo.id"), name: "reports" },
    "astra_certificate.ca": { pem: (await issueCertificate("First CA")).certificate },
    "astra_credential.s3": { name: "s3", s3: { access_key: key, secret_key: key } },
    "astra_bucket.backups": {
      provider_type: "generic-s3",
      server_url: "s3.example.com",
      bucket_name: "backups",
      credential_id: ref("astra_credential.s3.id"),
    },
    "astra_cloud.lab": { name: "lab", cloud_type: "private" },
    "astra_credential.prod": { name: "prod", kubeconfig: { source: { file: "prod.yaml" } } },
    "astra_cluster.prod": {
      credential_id: ref("astra_credential.prod.id"),
      cloud_id: ref("astra_cloud.lab.id"),
    },
    "astra_managed_cluster.prod": { cluster_id: ref("astra_cluster.prod.id") },
    ...protectedApp(ref("astra_managed_cluster.prod.id")),
    "astra_replication.shop": {
      app_id: ref("astra_app.shop.id"),
      destination_cluster_id: ref("astra_managed_cluster.prod.id"),
      every_minutes: 15,
      namespace_mapping: { web: "web-standby" },
    },
    ...licenseAndMail(),
  };
  await workspace.apply(blocks);
  workspace.astra.takeWrites();
  /** The blocks, with some attributes of some changed. */
  const edited = (edits: Blocks): Blocks => ({
    ...blocks,
    ...Object.fromEntries(
      Object.entries(edits).map(([address, it]) => [address, it && { ...blocks[address], ...it }]),
    ),
  });
  return { workspace, edited };
}

export async function jsonOf(workspace: Workspace, ...args: string[]) {
  const { code, stdout, stderr } = await workspace.cli(...args, "--format", "json");
  if (code === 1) throw new Error(stderr);
  return { code, stderr, ...JSON.parse(stdout) };
}
