// Lays a plan over any type whose catalog entry says what a write makes of an object.
import type { Item } from "../../../providers/astra/api/wire/kind";
import { referenceOf, typeNamed, type AstraType } from "../../../providers/astra/catalog";
import { mapFields } from "../../../providers/plugin/values";
import { isMarked, type Fields } from "../terraform/plan-json";
import { ofType, writes, type Change } from "./changes";
import type { Part } from "../view/sources";
import { leavesAlone, removes, type Concern, type Draft } from "./draft";
import { nameByPlace } from "./reference-names";
import { isGiven, resolve } from "./references";

const inPart = (part: Part, ...fields: string[]): Concern => ({
  part,
  fields: fields.length > 0 ? fields : null,
});

const HEALTH = inPart("namespaces", "findings", "causes");
export const BUCKET_CHOICE = inPart("namespaces", "buckets", "findings", "causes");
const DEFAULT_BUCKET = [inPart("clusters", "defaultBucket"), BUCKET_CHOICE];

/** Where in the view each attribute shows. An attribute that is not known until apply leaves a gap there. */
const SHOWN_IN: Record<string, Record<string, readonly Concern[]>> = {
  astra_ldap_setting: {
    connection_host: [inPart("ldap")],
    enabled: [inPart("ldap", "enabled"), inPart("principals", "enabled", "findings")],
    port: [inPart("ldap", "port")],
    secure_mode: [inPart("ldap", "secureMode")],
    user_base_dn: [inPart("ldap", "userBaseDn")],
    user_search_filter: [inPart("ldap", "userSearchFilter")],
    group_base_dn: [inPart("ldap", "groupBaseDn")],
    group_search_filter: [inPart("ldap", "groupSearchFilter")],
    login_attribute: [inPart("ldap", "loginAttribute")],
  },
  astra_certificate: {
    pem: [inPart("certificates", "name", "expiresAt", "daysLeft", "fingerprint")],
    trusted: [inPart("certificates", "trusted")],
  },
  astra_bucket: {
    name: [inPart("buckets", "name"), ...DEFAULT_BUCKET],
    provider_type: [inPart("buckets", "provider", "server", "storageAccount", "bucketName")],
    server_url: [inPart("buckets", "server")],
    storage_account: [inPart("buckets", "storageAccount")],
    bucket_name: [inPart("buckets", "bucketName")],
  },
  astra_cloud: { default_bucket_id: DEFAULT_BUCKET },
  astra_cluster: {
    name: [inPart("namespaces"), inPart("clusters", "name")],
    cloud_id: DEFAULT_BUCKET,
    cluster_version: [inPart("clusters", "version")],
  },
  astra_managed_cluster: { default_bucket_id: DEFAULT_BUCKET },
};

/** The values that the object will have. One that nobody can know yet is absent, except for its name. */
function valuesAfter(draft: Draft, change: Change, { schema, catalog }: AstraType, current: Item): Fields {
  const { astraType, resource, after } = change;
  const held = catalog.toState(current);
  const values = mapFields(schema, (_, name) => {
    if (!isMarked(resource.change.after_unknown[name]))
      return leavesAlone(change, name) && name in held ? held[name] : after?.[name];
    const concerns = SHOWN_IN[astraType]?.[name] ?? [];
    if (referenceOf(astraType, name))
      return isGiven(change, name) ? resolve(draft, change, name, ...concerns) : held[name];
    for (const concern of concerns) draft.noteUnknown(change, name, concern);
    return name === "name" ? nameByPlace(change.stack, resource) : undefined;
  });
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

export function writeThroughCatalog(draft: Draft, name: string): void {
  const type = typeNamed(name);
  if (!type) return;
  const { catalog } = type;
  draft.write(
    name,
    catalog.kind,
    (change, current) => catalog.afterWrite?.(valuesAfter(draft, change, type, current)) ?? {},
  );
}

export function layThroughCatalog(draft: Draft, name: string): void {
  const type = typeNamed(name);
  const changes = ofType(draft.changes, name);
  if (!type || changes.length === 0) return;
  const { catalog, recognition } = type;
  const destroyed = changes.filter((it) => removes(it) && !writes(it));
  const [only] = draft.inventory.all(catalog.kind);
  if (recognition.sharesId && only) {
    for (const change of changes) draft.setId(change, only.id);
    for (const { before } of destroyed)
      draft.inventory.add(catalog.kind, [{ ...only, ...catalog.afterDestroy?.(before ?? {}, only) }]);
  } else draft.remove(name, catalog.kind);
  // Astra does not list its evaluation licence beside a paid one, and that may have expired.
  if (name === "astra_license")
    for (const change of destroyed) draft.noteUnknown(change, "successor", HEALTH);
  writeThroughCatalog(draft, name);
}
