// Adds an account's credentials, certificates, buckets, clouds and clusters to an export.
import type { Credential } from "../../../providers/astra/api/kinds";
import { userLabels } from "../../../providers/astra/api/labels";
import { quote } from "../../../providers/astra/inputs/input-error";
import { parseCertificates, toPem } from "../../../providers/astra/inputs/pem";
import { textOf } from "../../../providers/astra/ldap/setting";
import { isPassword } from "../../../providers/astra/lifecycle/password";
import { bucketState } from "../../../providers/astra/resources/bucket";
import { certificateState, looksSelfSigned } from "../../../providers/astra/resources/certificate";
import { cloudState } from "../../../providers/astra/resources/cloud";
import { clusterState } from "../../../providers/astra/resources/cluster";
import { managedClusterState } from "../../../providers/astra/resources/managed-cluster";
import type { Fields } from "../../../providers/plugin/values";
import { addedClusters, type Inventory } from "../account/inventory";
import { BIND_DN_PLACEHOLDER, KEY_PLACEHOLDER, link, PemFile, type Block, type Model } from "./model";

export const byName = <T>(items: readonly T[], name: (item: T) => string): T[] =>
  items.toSorted((left, right) => name(left).localeCompare(name(right), "en"));

const sorted = <T extends { name: string }>(items: readonly T[]): T[] => byName(items, ({ name }) => name);

function contentsOf(
  { id, name, keyType }: Credential,
  { ldap, clouds, buckets }: Inventory,
  model: Model,
): Fields | undefined {
  const secret = (role: string): unknown => model.placeholder(name, role);
  if (keyType === "kubeconfig") return { kubeconfig: { source: secret("kubeconfig") } };
  if (keyType === "s3") return { s3: { access_key: secret("access_key"), secret_key: secret("secret_key") } };
  if (keyType !== "generic" && keyType !== "") return undefined;
  if (textOf(ldap?.currentConfig ?? {}, "credentialId") === id) {
    return { ldap_bind: { bind_dn: BIND_DN_PLACEHOLDER, password: secret("password") } };
  }
  const isCloudAccount = [...clouds, ...buckets].some(({ credentialID }) => credentialID === id);
  return { generic: isCloudAccount ? { base64: secret("account") } : { [KEY_PLACEHOLDER]: secret("value") } };
}

function addCredentials(model: Model, inventory: Inventory): void {
  for (const item of sorted(inventory.credentials.filter((it) => !isPassword(it)))) {
    const contents = contentsOf(item, inventory, model);
    if (contents)
      model.resource("astra_credential", item.id, item.name, {
        name: item.name,
        ...contents,
        labels: userLabels(item),
      });
    else
      model.notes.push(
        `The credential ${quote(item.name)} was left out. Its key type ${quote(item.keyType)} cannot be managed.`,
      );
  }
}

function addCertificates(model: Model, { certificates }: Inventory): void {
  for (const item of byName(certificates, ({ cn }) => cn)) {
    const { pem = "", ...state } = certificateState(item);
    const block = model.resource("astra_certificate", item.id, item.cn, {
      pem,
      ...state,
      labels: userLabels(item),
    });
    if (!block) continue;
    block.attributes.pem = new PemFile(`certificates/${block.name}.pem`, toPem(parseCertificates(pem)));
    if (state.self_signed === looksSelfSigned(pem)) delete block.attributes.self_signed;
  }
}

/** A resource if the export has one, else a look-up if the name is unique, else the id. */
export function referToCluster(model: Model, { clusters }: Inventory, id: string): Block | string {
  const declared = model.refer("astra_cluster", id);
  const name = clusters.find((it) => it.id === id)?.name;
  if (typeof declared !== "string" || !name || clusters.filter((it) => it.name === name).length > 1)
    return declared;
  return model.lookup("astra_cluster", id, name, { name });
}

export function addInfrastructure(model: Model, inventory: Inventory): void {
  const referTo = (type: string) => (id: string) => model.refer(type, id);
  addCredentials(model, inventory);
  addCertificates(model, inventory);

  for (const item of sorted(inventory.buckets)) {
    const block = model.resource("astra_bucket", item.id, item.name, {
      ...bucketState(item),
      labels: userLabels(item),
    });
    link(block, "credential_id", referTo("astra_credential"));
  }
  // The one private cloud comes with the account, and is where clusters go by default.
  const [builtIn, another] = inventory.clouds.filter(({ cloudType }) => cloudType === "private");
  for (const item of sorted(inventory.clouds.filter((it) => another ?? it !== builtIn))) {
    const block = model.resource("astra_cloud", item.id, item.name, {
      ...cloudState(item),
      labels: userLabels(item),
    });
    link(block, "credential_id", referTo("astra_credential"));
    link(block, "default_bucket_id", referTo("astra_bucket"));
  }
  for (const item of sorted(addedClusters(inventory))) {
    const state = {
      ...clusterState(item),
      cloud_id: another ? item.cloudID : null,
      labels: userLabels(item),
    };
    const block = model.resource("astra_cluster", item.id, item.name, state);
    link(block, "credential_id", referTo("astra_credential"));
    link(block, "cloud_id", referTo("astra_cloud"));
  }
  for (const item of sorted(inventory.managedClusters)) {
    const cluster = referToCluster(model, inventory, item.id);
    const { id, name } = inventory.storageClasses.find((it) => it.id === item.defaultStorageClass) ?? {};
    const storageClass =
      id &&
      name &&
      model.lookup("astra_storage_class", id, `${item.name} ${name}`, { cluster_id: cluster, name });
    const block = model.resource("astra_managed_cluster", item.id, item.name, {
      ...managedClusterState(item),
      labels: userLabels(item),
    });
    link(block, "cluster_id", () => cluster);
    if (storageClass) link(block, "default_storage_class_id", () => storageClass);
  }
}
