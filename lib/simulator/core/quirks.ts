// The ways in which a real Astra may differ from the simulator's default. docs/assumptions.md has the same names.

export const QUIRKS = {
  "plain-404": 'A missing object gives {"error": …} instead of a problem document.',
  "users-need-admin": "Only admins and owners can list users.",
  "private-tokens": "Nobody can list another user's tokens.",
  "no-last-activity": "A request does not set its user's lastActTimestamp.",
  "drops-labels": "Labels outside astra.netapp.io/ are accepted, but not kept.",
  "lagging-reads": "A read shows the account as it was two seconds ago.",
  "no-event-filter": "Events cannot be filtered.",
  "pages-everything": "Collections that declare no continue parameter have pages too.",
  "put-merges": "A user's PUT keeps the fields that it omits.",
  "mutable-fields": "Fields such as a user's provider or a binding's principal can be changed.",
  "password-needs-role": "A user needs a role binding before a password.",
  "one-binding": "A principal can have only one role binding.",
  "omits-empty-constraints": "Replies leave out a roleConstraints that is empty.",
  "self-created-logins": "A user who is added at login is their own creator.",
  "reset-needs-disable": "LDAP must be disabled in an earlier call before a reset.",
  "edits-need-disable": "The LDAP setting takes no edits while it is enabled and valid.",
  "stale-error": "A setting that is written again still shows its last error for a moment.",
  "no-private-cloud": "The account starts without a private cloud.",
  "cloud-kubeconfigs": "Managing a cluster of a public cloud makes a kubeconfig credential.",
  "shared-labels": "A cluster and its managed cluster have one set of labels.",
  "shared-ids": "Namespaces and storage classes of one name have one id on all clusters.",
  "late-discovery":
    "A cloud's clusters and a cluster's namespaces are listed only a while after it is running.",
  "slow-default-class": "A new default storage class shows three seconds late.",
  "hooks-off": "Hooks are switched off, as on a new install since 23.10.",
  "hooks-outlive-app": "Deleting an app leaves its execution hooks.",
  "disruptive-backups": "Any backup that is running keeps its app from being deleted.",
  "buckets-ignore-old-backups": "Only a backup that is still running keeps its bucket from being deleted.",
  "schedule-put-merges": "A schedule's or hook's PUT keeps the fields that it omits.",
  "keeps-schedule-name": "A schedule keeps the name that it was given.",
  "no-replication": "Replication is not available, as in Astra Control Service.",
  "failover-hides-ids": "A relationship that is failed over names neither its apps nor its clusters.",
  "reversal-drops-schedules":
    "Reversing a relationship deletes the schedules of the app that was its source.",
  "destination-outlives-mirror":
    "Deleting an established relationship leaves its destination app, without volumes.",
  "deleted-mirrors-stay": "A deleted relationship is still listed, in the state deleted.",
  "setting-defaults": "A setting shows defaults for the keys that were not sent.",
} as const;

export type Quirk = keyof typeof QUIRKS;

export const QUIRK_NAMES = Object.keys(QUIRKS) as Quirk[];

/** Oldest first. */
export const RELEASES = ["22.11", "23.04", "24.02"] as const;

export type Release = (typeof RELEASES)[number];

/** The newest request version of each kind that has gained some since. */
export const NEWEST_VERSIONS: Record<Release, Readonly<Record<string, string>>> = {
  "22.11": {
    group: "1.0",
    certificate: "1.0",
    setting: "1.0",
    namespace: "1.1",
    cluster: "1.3",
    managedCluster: "1.2",
    storageBackend: "1.2",
  },
  "23.04": { group: "1.0", certificate: "1.0", namespace: "1.1", cluster: "1.4", managedCluster: "1.2" },
  "24.02": {},
};

export function requireKnown(what: string, values: readonly string[], known: readonly string[]): void {
  const unknown = values.find((value) => !known.includes(value));
  if (unknown !== undefined)
    throw new Error(`${JSON.stringify(unknown)} is not a ${what}. Use one of: ${known.join(", ")}.`);
}
