// What a policy sees of an account. `access`, `coverage` and `review` print the same data as JSON.

/** A role's name, as Astra spells it. */
export type ViewRole = "viewer" | "member" | "admin" | "owner";

/** What `access` points out about a user or group. */
export type PrincipalFinding =
  | "dormant"
  | "old-token"
  | "leftover-token"
  | "no-role"
  | "pending"
  | "parked-can-log-in"
  | "shared-email"
  | "disabled-in-directory"
  | "not-in-directory";

/** What `coverage` points out about a namespace. */
export type NamespaceFinding =
  | "unread"
  | "no-app"
  | "no-schedule"
  | "no-backups"
  | "backup-failed"
  | "unhealthy"
  | "overdue"
  | "hook-failed"
  | "partly-selected";

/** A list of findings. `includes` takes any `string`, but does not compile with a literal that is no finding. */
export interface Findings<Finding extends string> extends ReadonlyArray<string> {
  /** Whether the list has this finding. */
  includes<Text extends string>(
    finding: Text & (string extends Text ? unknown : Finding),
    from?: number,
  ): boolean;
}

/** A role, and where it applies. */
export interface ViewGrant {
  /** The role that the role binding gives. */
  readonly role: ViewRole;
  /** In words, such as `everything`, `namespace production/web` or `namespaces labelled team=web`. */
  readonly scope: readonly string[];
  /** Whether it reaches more than the holder's highest role. Astra may then apply only the limits of that higher role. */
  readonly mayNotApply: boolean;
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
  /** Only `--directory` lists a `person`, who is in a group but is not yet a user of Astra. */
  readonly kind: "user" | "group" | "person";
  /** A user's email, or a group's DN. Astra stores a DN in lower case. */
  readonly name: string;
  /** `null` until the object exists. */
  readonly id: string | null;
  /** The account's host. `null` if the report covers one account. */
  readonly account: string | null;
  /** The highest of the roles that reach at least one namespace. */
  readonly role: ViewRole | null;
  /** One for each role binding, highest role first. */
  readonly grants: readonly ViewGrant[];
  /** `local`, `ldap` or `cloud-central`. */
  readonly source: string;
  /** False for a user who is disabled, suspended or only invited, and for every LDAP user and group while LDAP is off. */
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
  readonly findings: Findings<PrincipalFinding>;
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
  /**
   * The most snapshots that an enabled schedule keeps, or 0. This field, `backups`, `lastBackup` and `replicatedTo` are those of the soundest app that
   * covers the whole namespace. Without such an app, they are what all of its parts have at least.
   */
  readonly snapshots: number;
  /** The most backups that an enabled schedule keeps, or 0. */
  readonly backups: number;
  /** When the latest completed backup was taken, in ISO 8601. */
  readonly lastBackup: string | null;
  /** The names of the buckets that any of its apps sends backups to, with defaults resolved. If Astra picks, that is every bucket. */
  readonly buckets: readonly string[];
  /** The clusters that it is being replicated to. */
  readonly replicatedTo: readonly string[];
  /** Whether it only holds a replication's standby copy, which takes no backups. */
  readonly standby: boolean;
  /** What `coverage` points out, such as `no-app`. */
  readonly findings: Findings<NamespaceFinding>;
  /** Why it has the finding `unhealthy`, such as `bucket backups has failed`. */
  readonly causes: readonly string[];
}

/** What each row of `ldap`, `certificates`, `clusters` and `buckets` has. */
export interface ViewObject {
  /** The account's host. `null` if the report covers one account. */
  readonly account: string | null;
  /** The stack that manages the object, if any does. */
  readonly stack: string | null;
}

/** The LDAP setting of an account that has a directory's host. */
export interface ViewLdap extends ViewObject {
  /** Whether LDAP users can log in. */
  readonly enabled: boolean;
  /** The directory's host name or IP address. */
  readonly host: string;
  /** The directory's port. */
  readonly port: number;
  /** Whether the connection uses TLS. */
  readonly secureMode: "LDAPS" | "LDAP";
  /** Where Astra searches for users. */
  readonly userBaseDn: string;
  /** The LDAP filter that selects users. */
  readonly userSearchFilter: string;
  /** Where Astra searches for groups. */
  readonly groupBaseDn: string;
  /** The LDAP filter that narrows the groups, if there is one. */
  readonly groupSearchFilter: string | null;
  /** The attribute that users log in with. */
  readonly loginAttribute: string;
  /** `valid`, `pending` or `error`. */
  readonly state: string;
}

/** A CA certificate. */
export interface ViewCertificate extends ViewObject {
  /** The subject's CN. */
  readonly name: string;
  /** Whether Astra is set to trust it. That stays true after it has expired. */
  readonly trusted: boolean;
  /** In ISO 8601. `null` if Astra does not say. */
  readonly expiresAt: string | null;
  /** Whole days until it expires. It is negative once it has expired, and 0 if Astra does not say. */
  readonly daysLeft: number;
  /** Its SHA-256 fingerprint, as in `AB:CD:…`. `null` if the certificate cannot be read. */
  readonly fingerprint: string | null;
}

/** A managed cluster. */
export interface ViewCluster extends ViewObject {
  /** The name shown in Astra. */
  readonly name: string;
  /** `running` when healthy. `removed` means unreachable. */
  readonly state: string;
  /** The Kubernetes version. */
  readonly version: string;
  /** The name of its default bucket, or else of its cloud's. `null` if neither has one. */
  readonly defaultBucket: string | null;
}

/** Object storage for backups. */
export interface ViewBucket extends ViewObject {
  /** The name shown in Astra, which anyone who may edit the bucket can choose. */
  readonly name: string;
  /** Who hosts it, such as `generic-s3` or `azure`. */
  readonly provider: string;
  /** The S3 server. `null` for `gcp` and `azure`. */
  readonly server: string | null;
  /** The storage account. `null` except for `azure`. */
  readonly storageAccount: string | null;
  /** Its name at its host. */
  readonly bucketName: string;
  /** `available` when healthy. `removed` means unreachable. */
  readonly state: string;
}

/** An account as a person thinks of it: names in place of ids, and defaults filled in. */
export interface AccountView {
  /** Highest role first. */
  readonly principals: readonly ViewPrincipal[];
  /** Worst first. A system namespace is there only if an app names it. */
  readonly namespaces: readonly ViewNamespace[];
  /** One row for each account that has LDAP configured. */
  readonly ldap: readonly ViewLdap[];
  /** By name. */
  readonly certificates: readonly ViewCertificate[];
  /** By name. */
  readonly clusters: readonly ViewCluster[];
  /** By name. */
  readonly buckets: readonly ViewBucket[];
}

/** What a rule may return for an offender: a row of the view, one of a user's tokens, or any text. */
export type Offender =
  string | ViewPrincipal | ViewToken | ViewNamespace | ViewLdap | ViewCertificate | ViewCluster | ViewBucket;

/** Rules by name, for `--policy`. Each returns its offenders. */
export type Policy = Readonly<Record<string, (view: AccountView) => readonly Offender[]>>;
