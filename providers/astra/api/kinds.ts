// Each collection of the API that we use, with the fields we read from it.
import * as z from "zod/mini";
import { labelOf, PARKED_LABEL, type Labelled } from "./labels";
import { common, flag, keyword, labels, reasons, reference, text } from "./shapes";

export interface Item extends Labelled {
  readonly id: string;
}

export interface Kind<T extends Item> {
  /** For messages. */
  readonly noun: string;
  readonly path: string;
  /** `KIND` in `application/astra-KIND`. */
  readonly media: string;
  readonly version: string;
  readonly shape: z.ZodMiniType<T>;
  /** Astra may reject a list parameter that the collection does not declare. */
  readonly lacks?: readonly ("filter" | "limit")[];
}

export type ItemOf<K> = K extends Kind<infer T> ? T : never;

const kind = <T extends Item>(definition: Kind<T>): Kind<T> => definition;
const maybe = <T extends z.ZodMiniType>(shape: T): z.ZodMiniCatch<z.ZodMiniOptional<T>> =>
  z.catch(z.optional(shape), undefined as never);

export const USERS = kind({
  noun: "user",
  path: "core/v1/users",
  media: "user",
  version: "1.2",
  shape: z.object({
    ...common,
    email: text,
    authProvider: keyword,
    authID: text,
    firstName: text,
    lastName: text,
    companyName: text,
    phone: text,
    isEnabled: flag(true),
    lastActTimestamp: text,
    state: keyword,
    postalAddress: maybe(
      z.object({
        addressCountry: text,
        addressLocality: text,
        addressRegion: text,
        postalCode: text,
        streetAddress1: text,
        streetAddress2: text,
      }),
    ),
  }),
});

export const GROUPS = kind({
  noun: "group",
  path: "core/v1/groups",
  media: "group",
  version: "1.1",
  shape: z.object({ ...common, authID: text, name: text }),
});

export const ROLE_BINDINGS = kind({
  noun: "role binding",
  path: "core/v1/roleBindings",
  media: "roleBinding",
  version: "1.1",
  shape: z.pipe(
    z.object({
      ...common,
      role: keyword,
      userID: reference,
      groupID: reference,
      roleConstraints: maybe(z.array(z.string())),
    }),
    // Assuming the widest access shows drift rather than hiding it, except where we wrote [] ourselves.
    z.transform((it) => ({
      ...it,
      roleConstraints:
        it.roleConstraints ?? (it.role === "viewer" && labelOf(it, PARKED_LABEL) === it.role ? [] : ["*"]),
    })),
  ),
});

/** No resource holds it, and nobody has changed it since, so the next create for its user takes it over. */
export const isVacant = (item: RoleBinding): boolean =>
  labelOf(item, PARKED_LABEL) === item.role && (item.role !== "viewer" || item.roleConstraints.length === 0);

/** Grants nothing, and exists only because Astra would delete its user along with it. */
export const isParked = (item: RoleBinding): boolean => item.role === "viewer" && isVacant(item);

export const TOKENS = kind({
  noun: "token",
  path: "tokens",
  media: "token",
  version: "1.0",
  shape: z.object({ ...common, name: text, token: text }),
});

export const CREDENTIALS = kind({
  noun: "credential",
  path: "core/v1/credentials",
  media: "credential",
  version: "1.1",
  shape: z.object({ ...common, name: text, keyType: keyword }),
});

export const CERTIFICATES = kind({
  noun: "certificate",
  path: "core/v1/certificates",
  media: "certificate",
  version: "1.0",
  shape: z.object({
    ...common,
    cert: text,
    certUse: text,
    isSelfSigned: flag(false),
    trustStateDesired: keyword,
    trustState: keyword,
    cn: text,
    expiryTimestamp: text,
  }),
});

export const SETTINGS = kind({
  noun: "setting",
  path: "core/v1/settings",
  media: "setting",
  version: "1.0",
  shape: z.object({
    ...common,
    name: text,
    state: keyword,
    stateUnready: reasons,
    currentConfig: z.catch(z.record(z.string(), z.unknown()), {}),
    desiredConfig: maybe(z.record(z.string(), z.unknown())),
    configSchema: maybe(z.object({ properties: z.record(z.string(), z.unknown()) })),
  }),
});

export const LDAP_USERS = kind({
  noun: "directory user",
  path: "core/v1/ldapUsers",
  media: "ldapUser",
  version: "1.0",
  shape: z.object({ ...common, email: text, firstName: text, lastName: text, cn: text, dn: text }),
});

export const LDAP_GROUPS = kind({
  noun: "directory group",
  path: "core/v1/ldapGroups",
  media: "ldapGroup",
  version: "1.0",
  shape: z.object({ ...common, cn: text, dn: text }),
});

export const CLOUDS = kind({
  noun: "cloud",
  path: "topology/v1/clouds",
  media: "cloud",
  version: "1.0",
  shape: z.object({
    ...common,
    name: text,
    cloudType: keyword,
    credentialID: reference,
    defaultBucketID: reference,
    state: keyword,
    stateUnready: reasons,
  }),
});

const cluster = z.object({
  ...common,
  name: text,
  cloudID: reference,
  credentialID: reference,
  clusterType: keyword,
  clusterVersion: text,
  defaultStorageClass: reference,
  inUse: flag(false),
  state: keyword,
  stateUnready: reasons,
  managedState: keyword,
  managedStateUnready: reasons,
});

export const CLUSTERS = kind({
  noun: "cluster",
  path: "topology/v1/clusters",
  media: "cluster",
  version: "1.3",
  shape: cluster,
});

export const MANAGED_CLUSTERS = kind({
  noun: "managed cluster",
  path: "topology/v1/managedClusters",
  media: "managedCluster",
  version: "1.2",
  shape: cluster,
});

/** The managed clusters collection may also hold clusters that merely could be managed. */
export const isManaged = (item: Cluster): boolean => !["unmanaged", "ineligible"].includes(item.managedState);

export const NAMESPACES = kind({
  noun: "namespace",
  path: "topology/v1/namespaces",
  media: "namespace",
  version: "1.1",
  shape: z.object({
    ...common,
    name: text,
    clusterID: reference,
    namespaceState: keyword,
    systemType: text,
    kubernetesLabels: labels,
  }),
});

export const STORAGE_CLASSES = kind({
  noun: "storage class",
  path: "storageClasses",
  media: "storageClass",
  version: "1.1",
  lacks: ["filter"],
  shape: z.object({ ...common, name: text, provisioner: text, available: keyword, isDefault: flag(false) }),
});

export const STORAGE_BACKENDS = kind({
  noun: "storage backend",
  path: "topology/v1/storageBackends",
  media: "storageBackend",
  version: "1.2",
  lacks: ["filter"],
  shape: z.object({
    ...common,
    backendName: text,
    backendType: keyword,
    state: keyword,
    managedState: keyword,
  }),
});

const bucketPlace = maybe(z.object({ bucketName: text, serverURL: text, storageAccount: text }));

export const BUCKETS = kind({
  noun: "bucket",
  path: "topology/v1/buckets",
  media: "bucket",
  version: "1.2",
  lacks: ["filter", "limit"],
  shape: z.object({
    ...common,
    name: text,
    provider: keyword,
    credentialID: reference,
    bucketParameters: maybe(z.object({ s3: bucketPlace, gcp: bucketPlace, azure: bucketPlace })),
    state: keyword,
    stateDetails: reasons,
  }),
});

export type User = ItemOf<typeof USERS>;
export type Group = ItemOf<typeof GROUPS>;
export type RoleBinding = ItemOf<typeof ROLE_BINDINGS>;
export type Credential = ItemOf<typeof CREDENTIALS>;
export type Certificate = ItemOf<typeof CERTIFICATES>;
export type Setting = ItemOf<typeof SETTINGS>;
export type Cloud = ItemOf<typeof CLOUDS>;
export type Cluster = ItemOf<typeof CLUSTERS>;
export type Namespace = ItemOf<typeof NAMESPACES>;
export type Bucket = ItemOf<typeof BUCKETS>;
