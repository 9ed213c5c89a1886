// What counts as a use of a script, a bucket or a credential. Astra keeps such an object while it is used.
import { isEnabled } from "./ldap-setting";
import { APPS, BACKUPS, isStoredIn, SCHEDULES } from "./wire/apps";
import { BUCKETS } from "./wire/buckets";
import { CREDENTIALS, type Credential } from "./wire/credentials";
import { EXECUTION_HOOKS } from "./wire/hooks";
import type { Item, Kind } from "./wire/kind";
import { OTHER_SETTINGS, SETTINGS } from "./wire/settings";
import { CLOUDS, CLUSTERS, isManaged, MANAGED_CLUSTERS } from "./wire/topology";

export interface Usable {
  readonly kind: Kind<Item>;
  readonly id: string;
  readonly name: string;
}

export interface Use extends Usable {
  /** Set if the use also ends when this app is deleted. */
  readonly appId?: string;
}

/** Objects of an account, among which are at least all that use the object in question. */
export interface Candidates {
  all<T extends Item>(kind: Kind<T>): readonly T[];
}

type NamedItem = Item & { readonly name: string };

export const CREDENTIAL_USERS: readonly Kind<NamedItem & { credentialID: string }>[] = [
  BUCKETS,
  CLOUDS,
  CLUSTERS,
];

/** Only a kubeconfig is used by clusters. A public cloud's clusters may show the cloud's credential, but just copy it. */
export const kindsThatMayUse = ({ keyType }: Credential): typeof CREDENTIAL_USERS =>
  CREDENTIAL_USERS.filter((it) => (it === CLUSTERS) === (keyType === "kubeconfig"));

const use = (kind: Kind<Item>, { id, name }: NamedItem, appId?: string): Use => ({
  kind,
  id,
  name: `${kind.noun} ${name}`,
  appId,
});

function bucketUses(objects: Candidates, id: string): Use[] {
  const apps = new Map(objects.all(APPS).map((it) => [it.id, it.name]));
  const backedUp = new Set(objects.all(BACKUPS).flatMap((it) => (isStoredIn(it, id) ? it.appID : [])));
  const isDefault = ({ defaultBucketID }: { defaultBucketID: string }): boolean => defaultBucketID === id;
  return [
    ...objects
      .all(SCHEDULES)
      .filter(({ bucketID }) => bucketID === id)
      .map((it) =>
        use(SCHEDULES, { ...it, name: `${apps.get(it.appID) ?? ""}/${it.granularity}` }, it.appID),
      ),
    ...objects
      .all(CLOUDS)
      .filter(isDefault)
      .map((it) => use(CLOUDS, it)),
    ...objects
      .all(MANAGED_CLUSTERS)
      .filter(isDefault)
      .filter(isManaged)
      .map((it) => use(MANAGED_CLUSTERS, it)),
    ...[...backedUp].map((appId) => ({
      kind: APPS,
      id: appId,
      name: `the backups of the app ${apps.get(appId) ?? ""}`,
    })),
  ];
}

function credentialUses(objects: Candidates, id: string): Use[] {
  const credential = objects.all(CREDENTIALS).find((it) => it.id === id);
  if (!credential) return [];
  const names = (config: object): boolean =>
    Object.values(config).some((value) => String(value).toLowerCase() === id);
  return [
    ...kindsThatMayUse(credential).flatMap((kind) =>
      objects.all(kind).flatMap((it) => (it.credentialID === id ? use(kind, it) : [])),
    ),
    // LDAP and SMTP name a credential. A setting can never be deleted, so its use ends when it is disabled.
    ...[...objects.all(SETTINGS), ...objects.all(OTHER_SETTINGS)]
      .filter(({ currentConfig }) => isEnabled(currentConfig) && names(currentConfig))
      .map((it) => use(SETTINGS, it)),
  ];
}

export function usesAmong(objects: Candidates, { kind, id }: Pick<Usable, "kind" | "id">): Use[] {
  if (kind === BUCKETS) return bucketUses(objects, id);
  if (kind === CREDENTIALS) return credentialUses(objects, id);
  return objects
    .all(EXECUTION_HOOKS)
    .flatMap((it) => (it.hookSourceID === id ? use(EXECUTION_HOOKS, it, it.appID) : []));
}
