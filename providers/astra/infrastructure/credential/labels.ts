// The labels by which Astra and NetApp's toolkit tell what a credential is for.
import type { Credential } from "../../api/wire/credentials";
import { isMadeByTerraform, labelOf, type Label } from "../../api/wire/labels";
import { CLOUDS, CLUSTERS } from "../../api/wire/topology";
import type { Inventory } from "../../core/catalog/inventory";

const PREFIX = "astra.netapp.io/labels/read-only/";

/** For each cloud, a JSON key that only its account files have. */
const CLOUD_SIGNS = { GCP: '"client_email"', Azure: '"appId"', AWS: '"AccessKeyId"' };

function factsOf(
  keyType: string,
  keyStore: Readonly<Record<string, string>>,
): Record<string, string | undefined> {
  if (keyType === "kubeconfig") return { credType: keyType, cloudName: "private" };
  if (keyType === "s3") return { credType: keyType, cloudName: "s3" };
  if (Object.keys(keyStore).join() !== "base64") return { credType: keyType };
  const account = Buffer.from(keyStore.base64 ?? "", "base64").toString();
  return {
    credType: "service-account",
    cloudName: Object.entries(CLOUD_SIGNS).find(([, sign]) => account.includes(sign))?.[0],
  };
}

export const toolkitLabels = (keyType: string, keyStore: Readonly<Record<string, string>>): Label[] =>
  Object.entries(factsOf(keyType, keyStore)).flatMap(([name, value]) =>
    value ? { name: PREFIX + name, value } : [],
  );

/** Whether Astra made this kubeconfig by itself, for a cluster of a public cloud. */
export function isCloudKubeconfig(item: Credential, inventory: Inventory): boolean {
  if (item.keyType !== "kubeconfig" || isMadeByTerraform(item)) return false;
  if (/^(gcp|azure|aws)$/i.test(labelOf(item, `${PREFIX}cloudName`) ?? "")) return true;
  return [
    ...inventory.where(CLUSTERS, "credentialID", item.id),
    ...inventory.where(CLUSTERS, "id", labelOf(item, `${PREFIX}clusterID`) ?? ""),
  ].some(({ cloudID }) => inventory.get(CLOUDS, cloudID)?.cloudType !== "private");
}
