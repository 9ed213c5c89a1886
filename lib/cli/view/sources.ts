// What each part, field and finding of the view is made from. A source that was not read gives a gap in all that names it,
// and the types make sure that nothing of the view is left out here.
import { APPS, BACKUPS, SCHEDULES, SNAPSHOTS } from "../../../providers/astra/api/wire/apps";
import { BUCKETS } from "../../../providers/astra/api/wire/buckets";
import { CERTIFICATES, CREDENTIALS } from "../../../providers/astra/api/wire/credentials";
import { GROUPS, ROLE_BINDINGS, USERS } from "../../../providers/astra/api/wire/identity";
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { LICENSES } from "../../../providers/astra/api/wire/licenses";
import { MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import { CLOUDS, CLUSTERS, MANAGED_CLUSTERS, NAMESPACES } from "../../../providers/astra/api/wire/topology";
import type { AccountView, NamespaceFinding, PrincipalFinding, ViewGrant, ViewObject } from "../../policy";

export type Part = keyof AccountView;

/** A listing, the users' tokens, the project's states, the directory, or what Astra hides from a limited token. */
export type Source = Kind<Item> | "tokens" | "states" | "directory" | "every cluster";

type Sources = readonly Source[];
type Fields<Row> = Readonly<Record<keyof Row, Sources>>;

interface Declared<Row> {
  /** What decides which rows there are. */
  readonly rows: Sources;
  /** What each field needs besides. */
  readonly fields: Fields<Row>;
}

const OWN: Sources = [];
const PLACE: Fields<ViewObject> = { account: OWN, stack: ["states"] };

const GRANT: Fields<ViewGrant> = {
  role: OWN,
  scope: [NAMESPACES, CLUSTERS, MANAGED_CLUSTERS, "every cluster"],
  mayNotApply: OWN,
  stack: ["states"],
};

const PRINCIPAL_FINDING: Record<PrincipalFinding, Sources> = {
  dormant: [ROLE_BINDINGS, SETTINGS],
  "old-token": ["tokens"],
  "leftover-token": ["tokens"],
  "no-role": [ROLE_BINDINGS],
  pending: OWN,
  "parked-can-log-in": [ROLE_BINDINGS, CREDENTIALS, "tokens"],
  "shared-email": ["directory"],
  "disabled-in-directory": ["directory"],
  "not-in-directory": ["directory"],
};

const BUCKET_CHOICE: Sources = [SCHEDULES, BUCKETS, CLOUDS];
const HEALTH: Sources = [...BUCKET_CHOICE, BACKUPS, SNAPSHOTS, MIRRORS, LICENSES];

const NAMESPACE_FINDING: Record<NamespaceFinding, Sources> = {
  unread: OWN,
  "no-app": OWN,
  "no-schedule": [SCHEDULES],
  "no-backups": [SCHEDULES],
  "backup-failed": [BACKUPS],
  unhealthy: HEALTH,
  overdue: [SCHEDULES, BACKUPS, SNAPSHOTS],
  "hook-failed": [BACKUPS, SNAPSHOTS],
  "partly-selected": OWN,
};

/** A rule that reads findings can do without the directory, unless it names one of these. */
export const DIRECTORY_FINDINGS = Object.entries(PRINCIPAL_FINDING).flatMap(([name, sources]) =>
  sources.includes("directory") ? name : [],
);

const allOf = (findings: Record<string, Sources>): Sources =>
  [...new Set(Object.values(findings).flat())].filter((it) => it !== "directory");

/** A row's values are those of its soundest app, so each depends on all that decides health. */
export const PROTECTION = allOf(NAMESPACE_FINDING);

const SOURCES: { readonly [P in Part]: Declared<AccountView[P][number]> } = {
  principals: {
    rows: [USERS, GROUPS],
    fields: {
      ...PLACE,
      kind: OWN,
      name: OWN,
      id: OWN,
      role: [ROLE_BINDINGS],
      grants: [ROLE_BINDINGS],
      source: OWN,
      enabled: [SETTINGS],
      hasPassword: [CREDENTIALS],
      lastActivity: OWN,
      tokens: ["tokens"],
      findings: allOf(PRINCIPAL_FINDING),
    },
  },
  namespaces: {
    rows: [MANAGED_CLUSTERS, NAMESPACES, APPS, "every cluster"],
    fields: {
      account: OWN,
      cluster: OWN,
      name: OWN,
      labels: OWN,
      apps: OWN,
      standby: OWN,
      snapshots: PROTECTION,
      backups: PROTECTION,
      lastBackup: PROTECTION,
      buckets: BUCKET_CHOICE,
      replicatedTo: PROTECTION,
      findings: PROTECTION,
      causes: PROTECTION,
    },
  },
  ldap: {
    rows: [SETTINGS],
    fields: {
      ...PLACE,
      enabled: OWN,
      host: OWN,
      port: OWN,
      secureMode: OWN,
      userBaseDn: OWN,
      userSearchFilter: OWN,
      groupBaseDn: OWN,
      groupSearchFilter: OWN,
      loginAttribute: OWN,
      state: OWN,
    },
  },
  certificates: {
    rows: [CERTIFICATES],
    fields: { ...PLACE, name: OWN, trusted: OWN, expiresAt: OWN, daysLeft: OWN, fingerprint: OWN },
  },
  clusters: {
    rows: [MANAGED_CLUSTERS, "every cluster"],
    fields: { ...PLACE, name: OWN, state: OWN, version: OWN, defaultBucket: [BUCKETS, CLOUDS] },
  },
  buckets: {
    rows: [BUCKETS],
    fields: {
      ...PLACE,
      name: OWN,
      provider: OWN,
      server: OWN,
      storageAccount: OWN,
      bucketName: OWN,
      state: OWN,
    },
  },
};

export const PARTS = Object.keys(SOURCES) as Part[];

/** Where in the view a source shows. `fields` is null for a whole part. */
export function placesOf(source: Source): { part: Part; fields: string[] | null }[] {
  const namesIn = (fields: Record<string, Sources>): string[] =>
    Object.keys(fields).filter((name) => fields[name]?.includes(source));
  return PARTS.flatMap((part) => {
    const { rows, fields } = SOURCES[part];
    const nested = part === "principals" ? namesIn(GRANT).map((name) => `grants.${name}`) : [];
    const names = [...namesIn(fields), ...nested];
    return rows.includes(source) || names.length > 0
      ? { part, fields: rows.includes(source) ? null : names }
      : [];
  });
}

export const LISTINGS = [
  ...new Set(
    [
      ...PARTS.flatMap((part) => [SOURCES[part].rows, ...Object.values(SOURCES[part].fields)]),
      ...Object.values(GRANT),
    ].flat(),
  ),
].filter((it) => typeof it !== "string");
