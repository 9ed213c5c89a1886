import {
  propertyAccess,
  ref,
  Token,
  type TerraformDataSource,
  type TerraformMetaArguments,
  type TerraformResource,
} from "cdktf";
import { defined } from "./strict";

/** A resource, a look-up, or `{ id }` for an object that is known only by its id. */
export interface Reference {
  /** The object's UUID. */
  readonly id: string;
}

/** The Terraform types whose id a prop takes, by the kind of object that it refers to. */
export const KINDS = {
  app: ["astra_app"],
  bucket: ["astra_bucket"],
  cloud: ["astra_cloud"],
  // A managed cluster has its cluster's id.
  cluster: ["astra_cluster", "astra_managed_cluster"],
  credential: ["astra_credential"],
  group: ["astra_group"],
  "hook script": ["astra_hook_source"],
  "LDAP setting": ["astra_ldap_setting"],
  schedule: ["astra_schedule"],
  "storage class": ["astra_storage_class"],
  user: ["astra_user"],
} as const;

export type Kind = keyof typeof KINDS;

/** Only our constructs have `_astraType`. So a plain `{ id }` or another provider's resource fits every kind. */
interface ReferenceTo<K extends Kind> extends Reference {
  readonly _astraType?: (typeof KINDS)[K][number];
}

/** A `ManagedApp`, a `DataAstraApp` or `{ id }`. */
export type IApp = ReferenceTo<"app">;
/** A `Bucket`, a `DataAstraBucket` or `{ id }`. */
export type IBucket = ReferenceTo<"bucket">;
/** A `Cloud`, a `DataAstraCloud` or `{ id }`. */
export type ICloud = ReferenceTo<"cloud">;
/** A `Cluster`, a `ManagedCluster`, a `DataAstraCluster` or `{ id }`. */
export type ICluster = ReferenceTo<"cluster">;
/** A `Credential` or `{ id }`. */
export type ICredential = ReferenceTo<"credential">;
/** A `Group`, a `DataAstraGroup` or `{ id }`. */
export type IGroup = ReferenceTo<"group">;
/** A `HookScript` or `{ id }`. */
export type IHookScript = ReferenceTo<"hook script">;
/** An `LdapSetting` or `{ id }`. */
export type ILdapSetting = ReferenceTo<"LDAP setting">;
/** A `Schedule` or `{ id }`. */
export type ISchedule = ReferenceTo<"schedule">;
/** A `DataAstraStorageClass` or `{ id }`. */
export type IStorageClass = ReferenceTo<"storage class">;
/** A `User`, a `DataAstraUser` or `{ id }`. */
export type IUser = ReferenceTo<"user">;

type Element = TerraformResource | TerraformDataSource;

export type Inherited = Pick<TerraformMetaArguments, "provider" | "forEach" | "count">;

/** What a child construct takes over from its parent: the account, and one instance for each of the parent's. */
export const inherit = ({ provider, forEach, count }: Inherited): Inherited =>
  defined({ provider, forEach, count });

/** The id of `target` as `consumer` sees it. If both repeat in the same way, instance goes with instance. */
export function idFor(consumer: Element, target: Reference | undefined): string | undefined {
  if (!target) return undefined;
  const element = target as Partial<Element>;
  const sameLoop = element.forEach
    ? element.forEach === consumer.forEach
    : element.count !== undefined && element.count === consumer.count;
  if (!sameLoop) return target.id;
  const prefix = "importFrom" in element ? "" : "data.";
  const address = `${prefix}${element.terraformResourceType ?? ""}.${element.friendlyUniqueId ?? ""}`;
  const key = element.forEach ? "each.key" : "count.index";
  if (element.cdktfStack === consumer.cdktfStack) return Token.asString(ref(`${address}[${key}].id`));
  // The other stack has no instance at hand, so its output holds them all.
  return Token.asString(propertyAccess(ref(address, element.cdktfStack), [ref(key), "id"]));
}
