// Asks Astra what uses a script, a bucket or a credential.
import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { noneIfFeatureIsOff } from "./errors";
import { groupBy } from "./group-by";
import { SharedAnswers } from "./shared-answers";
import { kindsThatMayUse, usesAmong, type Usable, type Use } from "./use-rules";
import { APPS, BACKUPS, isStoredIn, SCHEDULES, type App } from "./wire/apps";
import { BUCKETS } from "./wire/buckets";
import { CREDENTIALS } from "./wire/credentials";
import { EXECUTION_HOOKS } from "./wire/hooks";
import type { Item, Kind } from "./wire/kind";
import { SETTINGS } from "./wire/settings";
import { CLOUDS, MANAGED_CLUSTERS } from "./wire/topology";

const appsByBucket = new SharedAnswers<AstraApi, Map<string, { app: App }[]>>();

async function indexApps(api: AstraApi): Promise<Map<string, { app: App }[]>> {
  const links = (await api.of(APPS).cached.list()).map(async (app) => {
    const parts = [
      ...(await api.of(SCHEDULES, app.id).cached.list()),
      ...(await api.of(BACKUPS, app.id).cached.list()),
    ];
    return [...new Set(parts.map(({ bucketID }) => bucketID))].map((bucketId) => ({ app, bucketId }));
  });
  return groupBy((await Promise.all(links)).flat(), ({ bucketId }) => bucketId);
}

/** The apps that had a schedule or backup in the bucket when this run first asked. That takes two requests for each app. */
async function appsLinkedTo(api: AstraApi, bucketId: string): Promise<App[]> {
  const index = await appsByBucket.get(api, () => indexApps(api));
  return index.get(bucketId)?.map(({ app }) => app) ?? [];
}

export async function backupsIn(
  api: AstraApi,
  source: Source,
  bucketId: string,
): Promise<{ app: App; amount: number }[]> {
  const counted = (await appsLinkedTo(api, bucketId)).map(async (app) => {
    const backups = await api.of(BACKUPS, app.id).from(source).list();
    return { app, amount: backups.filter((it) => isStoredIn(it, bucketId)).length };
  });
  return (await Promise.all(counted)).filter(({ amount }) => amount > 0);
}

type Listing = readonly [Kind<Item>, readonly Item[]];

async function bucketCandidates(api: AstraApi, id: string): Promise<Listing[]> {
  const apps = await appsLinkedTo(api, id);
  const below = async (kind: Kind<Item>): Promise<Listing> => [
    kind,
    (await Promise.all(apps.map((app) => api.of(kind, app.id).list()))).flat(),
  ];
  const asDefault = { field: "defaultBucketID", value: id } as const;
  return [
    [APPS, apps],
    await below(SCHEDULES),
    [CLOUDS, await api.of(CLOUDS).stillWith(asDefault)],
    [MANAGED_CLUSTERS, await api.of(MANAGED_CLUSTERS).stillWith(asDefault)],
    await below(BACKUPS),
  ];
}

async function credentialCandidates(api: AstraApi, id: string): Promise<Listing[]> {
  const credential = await api.of(CREDENTIALS).get(id);
  if (!credential) return [];
  const users = kindsThatMayUse(credential).map(async (kind): Promise<Listing> => [
    kind,
    await api.of(kind).stillWith({ field: "credentialID", value: id }),
  ]);
  return [
    [CREDENTIALS, [credential]],
    ...(await Promise.all(users)),
    [SETTINGS, await api.of(SETTINGS).list()],
  ];
}

async function candidatesFor(api: AstraApi, { kind, id }: Usable): Promise<Listing[]> {
  if (kind === BUCKETS) return bucketCandidates(api, id);
  if (kind === CREDENTIALS) return credentialCandidates(api, id);
  const hooks = api.of(EXECUTION_HOOKS).list({ field: "hookSourceID", value: id });
  return [[EXECUTION_HOOKS, await hooks.catch(noneIfFeatureIsOff)]];
}

export async function usersOf(api: AstraApi, object: Usable): Promise<Use[]> {
  const listings = new Map(await candidatesFor(api, object));
  return usesAmong(
    { all: <T extends Item>(kind: Kind<T>) => (listings.get(kind) ?? []) as readonly T[] },
    object,
  );
}
