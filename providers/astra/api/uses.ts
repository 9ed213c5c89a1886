// Finds what uses a script, a bucket or a credential.
import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { noneIfFeatureIsOff } from "./errors";
import { groupBy } from "./group-by";
import { isEnabled } from "./ldap-setting";
import { SharedAnswers } from "./shared-answers";
import { APPS, BACKUPS, isStoredIn, SCHEDULES, type App } from "./wire/apps";
import { BUCKETS } from "./wire/buckets";
import { CREDENTIALS } from "./wire/credentials";
import { EXECUTION_HOOKS } from "./wire/hooks";
import type { Item, Kind } from "./wire/kind";
import { SETTINGS } from "./wire/settings";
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

export const CREDENTIAL_USERS: readonly Kind<NamedItem & { credentialID: string }>[] = [
  BUCKETS,
  CLOUDS,
  CLUSTERS,
];

const use = (kind: Kind<Item>, { id, name }: NamedItem, appId?: string): Use => ({
  kind,
  id,
  name: `${kind.noun} ${name}`,
  appId,
});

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

async function bucketUsers(api: AstraApi, id: string): Promise<Use[]> {
  const asDefault = { field: "defaultBucketID", value: id } as const;
  const schedules = (await appsLinkedTo(api, id)).map(async (app) =>
    (await api.of(SCHEDULES, app.id).list())
      .filter(({ bucketID }) => bucketID === id)
      .map((it) => use(SCHEDULES, { ...it, name: `${app.name}/${it.granularity}` }, app.id)),
  );
  return [
    ...(await Promise.all(schedules)).flat(),
    ...(await api.of(CLOUDS).stillWith(asDefault)).map((it) => use(CLOUDS, it)),
    ...(await api.of(MANAGED_CLUSTERS).stillWith(asDefault))
      .filter(isManaged)
      .map((it) => use(MANAGED_CLUSTERS, it)),
    ...(await backupsIn(api, "fresh", id)).map(({ app }) => ({
      ...use(APPS, app),
      name: `the backups of the app ${app.name}`,
    })),
  ];
}

/** LDAP and SMTP name a credential. A setting can never be deleted, so its use ends when it is disabled. */
async function settingsUsing(api: AstraApi, credentialId: string): Promise<Use[]> {
  const names = (config: object): boolean =>
    Object.values(config).some((value) => String(value).toLowerCase() === credentialId);
  return (await api.of(SETTINGS).list())
    .filter(({ currentConfig }) => isEnabled(currentConfig) && names(currentConfig))
    .map((it) => use(SETTINGS, it));
}

async function credentialUsers(api: AstraApi, id: string): Promise<Use[]> {
  const credential = await api.of(CREDENTIALS).get(id);
  if (!credential) return [];
  // Only a kubeconfig is used by clusters. A public cloud's clusters may show the cloud's credential, but just copy it.
  const kinds = CREDENTIAL_USERS.filter((it) => (it === CLUSTERS) === (credential.keyType === "kubeconfig"));
  const users = kinds.map(async (kind) =>
    (await api.of(kind).stillWith({ field: "credentialID", value: id })).map((it) => use(kind, it)),
  );
  return (await Promise.all([...users, settingsUsing(api, id)])).flat();
}

export async function usersOf(api: AstraApi, { kind, id }: Usable): Promise<Use[]> {
  if (kind === BUCKETS) return bucketUsers(api, id);
  if (kind === CREDENTIALS) return credentialUsers(api, id);
  const hooks = await api
    .of(EXECUTION_HOOKS)
    .list({ field: "hookSourceID", value: id })
    .catch(noneIfFeatureIsOff);
  return hooks.map((it) => use(EXECUTION_HOOKS, it, it.appID));
}
