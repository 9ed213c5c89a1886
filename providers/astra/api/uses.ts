// Finds what uses a script, a bucket or a credential.
import { listUnder } from "./apps";
import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { noneIfUnavailable } from "./errors";
import { APPS, BACKUPS, isStoredIn, SCHEDULES, type App } from "./wire/apps";
import { BUCKETS } from "./wire/buckets";
import { CREDENTIALS } from "./wire/credentials";
import { EXECUTION_HOOKS, HOOK_SOURCES } from "./wire/hooks";
import type { Item, Kind } from "./wire/kind";
import { hasParkedLabel, labelOf, PARKED_CREDENTIAL_LABEL } from "./wire/labels";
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

type NamedItem = Item & { readonly name: string };

const CREDENTIAL_USERS: readonly Kind<NamedItem & { credentialID: string }>[] = [BUCKETS, CLOUDS, CLUSTERS];

const use = (kind: Kind<Item>, { id, name }: NamedItem, appId?: string): Use => ({
  kind,
  id,
  name: `${kind.noun} ${name}`,
  appId,
});

const listAll = <T extends Item>(api: AstraApi, kind: Kind<T>, source: Source = "fresh"): Promise<T[]> =>
  api.of(kind).from(source).list().catch(noneIfUnavailable);

/** The apps that have backups in a bucket. This takes a request for each app. */
export async function backupsIn(
  api: AstraApi,
  source: Source,
  bucketId: string,
): Promise<{ app: App; amount: number }[]> {
  const counted = (await listAll(api, APPS, source)).map(async (app) => {
    const backups = await listUnder(api, source, BACKUPS, app.id).catch(noneIfUnavailable);
    return { app, amount: backups.filter((it) => isStoredIn(it, bucketId)).length };
  });
  return (await Promise.all(counted)).filter(({ amount }) => amount > 0);
}

async function bucketUsers(api: AstraApi, id: string): Promise<Use[]> {
  const clouds = await listAll(api, CLOUDS);
  const clusters = (await listAll(api, MANAGED_CLUSTERS)).filter(isManaged);
  const schedules = (await listAll(api, APPS)).map(async (app) =>
    (await listUnder(api, "fresh", SCHEDULES, app.id).catch(noneIfUnavailable))
      .filter(({ bucketID }) => bucketID === id)
      .map((it) => use(SCHEDULES, { ...it, name: `${app.name}/${it.granularity}` }, app.id)),
  );
  return [
    ...(await Promise.all(schedules)).flat(),
    ...clouds.filter((it) => it.defaultBucketID === id).map((it) => use(CLOUDS, it)),
    ...clusters.filter((it) => it.defaultBucketID === id).map((it) => use(MANAGED_CLUSTERS, it)),
    ...(await backupsIn(api, "fresh", id)).map(({ app }) => ({
      ...use(APPS, app),
      name: `the backups of the app ${app.name}`,
    })),
  ];
}

async function credentialUsers(api: AstraApi, id: string): Promise<Use[]> {
  const credential = await api.of(CREDENTIALS).get(id);
  if (!credential) return [];
  // Only a kubeconfig is used by clusters. A public cloud's clusters may show the cloud's credential, but just copy it.
  const kinds = CREDENTIAL_USERS.filter((it) => (it === CLUSTERS) === (credential.keyType === "kubeconfig"));
  const users = kinds.map(async (kind) =>
    (await listAll(api, kind)).filter((it) => it.credentialID === id).map((it) => use(kind, it)),
  );
  return (await Promise.all(users)).flat();
}

export async function usersOf(api: AstraApi, { kind, id }: Usable): Promise<Use[]> {
  if (kind === BUCKETS) return bucketUsers(api, id);
  if (kind === CREDENTIALS) return credentialUsers(api, id);
  const hooks = await api.of(EXECUTION_HOOKS).list({ field: "hookSourceID", value: id });
  return hooks.map((it) => use(EXECUTION_HOOKS, it, it.appID));
}

/** The scripts, buckets and credentials that are parked. */
export async function findParked(api: AstraApi): Promise<Usable[]> {
  const found: Usable[] = [];
  for (const kind of new Set<Kind<NamedItem>>([HOOK_SOURCES, ...CREDENTIAL_USERS]))
    for (const item of await listAll(api, kind)) {
      if (hasParkedLabel(item)) found.push({ kind, id: item.id, name: item.name });
      const credentialId = labelOf(item, PARKED_CREDENTIAL_LABEL);
      const credential = credentialId && (await api.of(CREDENTIALS).get(credentialId));
      if (credential) found.push({ kind: CREDENTIALS, id: credential.id, name: credential.name });
    }
  return found;
}
