// What a policy sees of an account. `access`, `coverage` and `review` print the same data as JSON.

/** A role, and where it applies. */
export interface ViewGrant {
  /** `viewer`, `member`, `admin` or `owner`. */
  readonly role: string;
  /** In words, such as `everything`, `namespace production/web` or `namespaces labelled team=web`. */
  readonly scope: readonly string[];
  /** The stack that manages the role binding, if any does. */
  readonly stack: string | null;
}

/** One of a user's API tokens. */
export interface ViewToken {
  /** The name shown in Astra. */
  readonly name: string;
  /** In ISO 8601. */
  readonly createdAt: string | null;
  /** Whole days since it was created. */
  readonly ageDays: number | null;
  /** Set for a token that was made for one Terraform run. @default undefined */
  readonly ephemeral?: true;
}

/** A user or a group. */
export interface ViewPrincipal {
  /** Only `access --directory` lists a `person`, who is in a group but is not yet a user of Astra. */
  readonly kind: "user" | "group" | "person";
  /** A user's email, or a group's DN. Astra stores a DN in lower case. */
  readonly name: string;
  /** `null` until the object exists. */
  readonly id: string | null;
  /** The account's host. `null` if the report covers one account. */
  readonly account: string | null;
  /** The highest of the roles that reach at least one namespace. */
  readonly role: string | null;
  /** One for each role binding, highest role first. */
  readonly grants: readonly ViewGrant[];
  /** `local`, `ldap` or `cloud-central`. */
  readonly source: string;
  /** False for a disabled user, and for every LDAP user and group while LDAP is off. */
  readonly enabled: boolean;
  /** `null` where the password lives outside Astra. */
  readonly hasPassword: boolean | null;
  /** In ISO 8601. */
  readonly lastActivity: string | null;
  /** `null` if they were not read. */
  readonly tokens: readonly ViewToken[] | null;
  /** The stack that manages the user or group, if any does. */
  readonly stack: string | null;
  /** What `access` points out, such as `dormant`. */
  readonly findings: readonly string[];
}

/** A namespace of a managed cluster. */
export interface ViewNamespace {
  /** The account's host. `null` if the report covers one account. */
  readonly account: string | null;
  /** The cluster's name. */
  readonly cluster: string;
  /** `(unknown)` in the row that stands for the namespaces which Astra did not list. */
  readonly name: string;
  /** Its labels in Kubernetes. */
  readonly labels: Readonly<Record<string, string>>;
  /** The names of the apps that cover all or part of it. */
  readonly apps: readonly string[];
  /** The most snapshots that an enabled schedule keeps, or 0. */
  readonly snapshots: number;
  /** The most backups that an enabled schedule keeps, or 0. */
  readonly backups: number;
  /** When the latest completed backup was taken, in ISO 8601. */
  readonly lastBackup: string | null;
  /** The clusters that its apps are being replicated to. */
  readonly replicatedTo: readonly string[];
  /** Whether it only holds a replication's standby copy, which takes no backups. */
  readonly standby: boolean;
  /** What `coverage` points out, such as `no-app`. */
  readonly findings: readonly string[];
}

/** An account as a person thinks of it: names in place of ids, and defaults filled in. */
export interface AccountView {
  /** Highest role first. */
  readonly principals: readonly ViewPrincipal[];
  /** Worst first, without system namespaces. */
  readonly namespaces: readonly ViewNamespace[];
}

/** Rules by name, for `--policy`. Each returns the names of its offenders. */
export type Policy = Readonly<Record<string, (view: AccountView) => readonly string[]>>;
