// The rows for an account's LDAP setting, certificates, managed clusters and buckets.
import { BUCKETS } from "../../../providers/astra/api/wire/buckets";
import { CERTIFICATES, type Certificate } from "../../../providers/astra/api/wire/credentials";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import { MANAGED_CLUSTERS } from "../../../providers/astra/api/wire/topology";
import { toState } from "../../../providers/astra/identity/ldap/mapping";
import { bucketState } from "../../../providers/astra/infrastructure/bucket/bucket";
import { pemOf } from "../../../providers/astra/infrastructure/certificate/certificate";
import { parseCertificates } from "../../../providers/astra/inputs/pem";
import { defaultBucketIdOf } from "../../../providers/astra/protection/schedule/buckets";
import type { ViewBucket, ViewCertificate, ViewCluster, ViewLdap, ViewObject } from "../../policy";
import { isoTime } from "../account/wording";
import type { Managers } from "../account/project-accounts";
import type { AccountObjects } from "./objects";

const DAY_MS = 86_400_000;

const placeOf = (type: string, id: string, { account }: AccountObjects, managers: Managers): ViewObject => ({
  account,
  stack: managers.get(`${type} ${id}`) ?? null,
});

export const ldapRows = (objects: AccountObjects, managers: Managers): ViewLdap[] =>
  objects.inventory.all(SETTINGS).flatMap((setting) => {
    const it = toState(setting);
    if (!it.connection_host) return [];
    return {
      enabled: it.enabled === true,
      host: it.connection_host,
      port: it.port ?? 0,
      // A mode that we do not know must not pass for a secure one.
      secureMode: it.secure_mode === "LDAPS" ? "LDAPS" : "LDAP",
      userBaseDn: it.user_base_dn ?? "",
      userSearchFilter: it.user_search_filter ?? "",
      groupBaseDn: it.group_base_dn ?? "",
      groupSearchFilter: it.group_search_filter ?? null,
      loginAttribute: it.login_attribute ?? "",
      state: setting.state,
      ...placeOf("astra_ldap_setting", setting.id, objects, managers),
    };
  });

function fingerprintOf(certificate: Certificate): string | null {
  try {
    return parseCertificates(pemOf(certificate))[0]?.fingerprint256 ?? null;
  } catch {
    return null;
  }
}

export const certificateRows = (objects: AccountObjects, managers: Managers): ViewCertificate[] =>
  objects.inventory.all(CERTIFICATES).map((it) => {
    const expiry = Date.parse(it.expiryTimestamp);
    return {
      name: it.cn,
      trusted: it.trustStateDesired !== "untrusted",
      expiresAt: isoTime(expiry),
      daysLeft: Math.floor((expiry - Date.now()) / DAY_MS) || 0,
      fingerprint: fingerprintOf(it),
      ...placeOf("astra_certificate", it.id, objects, managers),
    };
  });

export function clusterRows(objects: AccountObjects, managers: Managers): ViewCluster[] {
  const { inventory } = objects;
  return inventory.all(MANAGED_CLUSTERS).map((it) => ({
    name: it.name,
    state: it.state,
    version: it.clusterVersion,
    defaultBucket: inventory.get(BUCKETS, defaultBucketIdOf(it, inventory))?.name ?? null,
    ...placeOf("astra_managed_cluster", it.id, objects, managers),
  }));
}

export const bucketRows = (objects: AccountObjects, managers: Managers): ViewBucket[] =>
  objects.inventory.all(BUCKETS).map((it) => {
    const {
      server_url: server = null,
      storage_account: storageAccount = null,
      bucket_name: bucketName = "",
    } = bucketState(it);
    return {
      name: it.name,
      provider: it.provider,
      server,
      storageAccount,
      bucketName,
      state: it.state,
      ...placeOf("astra_bucket", it.id, objects, managers),
    };
  });
