export { addPeople, type AddPeopleOptions, type UserOrGroup } from "./constructs/identity/add-people";
export { AfterChange, type AfterChangeProps } from "./constructs/after-change";
export { ApiToken, type ApiTokenProps } from "./constructs/identity/api-token";
export { AstraProvider, type AstraProviderProps } from "./constructs/astra-provider";
export type { Flag } from "./constructs/base/attributes";
export type { LookupProps } from "./constructs/base/data-source";
export type {
  IApp,
  IBucket,
  ICloud,
  ICluster,
  ICredential,
  IGroup,
  IHookScript,
  ILdapSetting,
  ISchedule,
  IStorageClass,
  IUser,
  Reference,
} from "./constructs/base/references";
export type { AstraResourceProps, Timeouts, WaitingResourceProps } from "./constructs/base/resource";
export { literal } from "./constructs/base/text";
export { Bucket, type BucketProps } from "./constructs/infrastructure/bucket";
export {
  Certificate,
  type CertificateChainProps,
  type CertificateProps,
} from "./constructs/infrastructure/certificate";
export { Cloud, type CloudProps } from "./constructs/infrastructure/cloud";
export { Cluster, type ClusterProps } from "./constructs/infrastructure/cluster";
export {
  Credential,
  type CredentialProps,
  type KubeconfigProps,
  type LdapBind,
  type S3Keys,
} from "./constructs/infrastructure/credential";
export * from "./constructs/infrastructure/bucket-lookups";
export * from "./constructs/infrastructure/cloud-lookups";
export * from "./constructs/infrastructure/cluster-lookups";
export * from "./constructs/identity/directory-lookups";
export * from "./constructs/identity/group-lookups";
export * from "./constructs/infrastructure/namespace-lookups";
export * from "./constructs/identity/role-binding-lookups";
export * from "./constructs/infrastructure/storage-backend-lookups";
export * from "./constructs/infrastructure/storage-class-lookups";
export * from "./constructs/identity/user-lookups";
export { Group, type GroupProps, type LdapGroupProps } from "./constructs/identity/group";
export { importIds } from "./constructs/import-ids";
export { LdapSetting, type LdapSettingProps } from "./constructs/identity/ldap-setting";
export { ManagedCluster, type ManagedClusterProps } from "./constructs/infrastructure/managed-cluster";
export {
  Namespace,
  type NamedNamespaceOptions,
  type NamespaceOptions,
} from "./constructs/infrastructure/namespace";
export { readPeople, type Person, type ReadPeopleOptions } from "./constructs/identity/people";
export type { PreflightOptions } from "./constructs/identity/preflight";
export { Role } from "./constructs/identity/role";
export { RoleBinding, type GrantOptions, type RoleBindingProps } from "./constructs/identity/role-binding";
export { Secret, type SecretOptions } from "./constructs/base/secret";
export { User, type PostalAddress, type UserProfileProps, type UserProps } from "./constructs/identity/user";
export * from "./constructs/infrastructure/entitlement-lookups";
export * from "./constructs/infrastructure/setting-lookups";
export { License, type LicenseProps } from "./constructs/infrastructure/license";
export { Setting, type SettingProps } from "./constructs/infrastructure/setting";
export * from "./constructs/protection/app-lookups";
export type { BackupOptions } from "./constructs/protection/backup-trigger";
export {
  ExecutionHook,
  type ExecutionHookProps,
  type HookOptions,
  type MatchingCriterion,
} from "./constructs/protection/execution-hook";
export { HookScript, type HookScriptProps } from "./constructs/protection/hook-script";
export {
  ManagedApp,
  type AppNamespace,
  type AppOptions,
  type ClusterScopedResource,
  type ManagedAppProps,
} from "./constructs/protection/managed-app";
export type { ProtectionPolicy, Retention, TimedRetention } from "./constructs/protection/policy";
export * from "./constructs/protection/replication-lookups";
export {
  Replication,
  type ReplicationOptions,
  type ReplicationProps,
} from "./constructs/protection/replication";
export { Schedule, type ScheduleProps } from "./constructs/protection/schedule";
export type * from "./policy";
