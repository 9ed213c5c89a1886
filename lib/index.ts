export { AfterChange, type AfterChangeProps } from "./after-change";
export { ApiToken, type ApiTokenProps } from "./api-token";
export { AstraProvider, type AstraProviderProps } from "./astra-provider";
export type { Flag } from "./base/attributes";
export type { LookupProps } from "./base/data-source";
export type { Reference } from "./base/references";
export type { AstraResourceProps, Timeouts, WaitingResourceProps } from "./base/resource";
export { Bucket, type BucketProps } from "./bucket";
export { Certificate, type CertificateChainProps, type CertificateProps } from "./certificate";
export { Cloud, type CloudProps } from "./cloud";
export { Cluster, type ClusterProps } from "./cluster";
export {
  Credential,
  type CredentialProps,
  type KubeconfigProps,
  type LdapBind,
  type S3Keys,
} from "./credential";
export * from "./data/buckets";
export * from "./data/clouds";
export * from "./data/clusters";
export * from "./data/directory";
export * from "./data/groups";
export * from "./data/namespaces";
export * from "./data/role-bindings";
export * from "./data/storage-backends";
export * from "./data/storage-classes";
export * from "./data/users";
export { Group, type GroupProps, type LdapGroupProps } from "./group";
export { LdapSetting, type LdapSettingProps } from "./ldap-setting";
export { ManagedCluster, type ManagedClusterProps } from "./managed-cluster";
export { Namespace, type NamedNamespaceOptions, type NamespaceOptions } from "./namespace";
export { Role } from "./role";
export { RoleBinding, type GrantOptions, type RoleBindingProps } from "./role-binding";
export { Secret, type SecretOptions } from "./secret";
export { User, type PostalAddress, type UserProfileProps, type UserProps } from "./user";
