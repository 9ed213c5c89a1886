// What a user has written, in a form that random edits can change and the rules can read.
import { bind, ENGINEERING, ldap } from "../support/blocks";
import { CREATE_FIRST, PASSWORD } from "../support/people";
import { bucket, S3 } from "../support/protection";
import { ref, type Blocks } from "../support/workspace";

/** `ann` and `bob` have a password. `guest` belongs to no stack, and is looked up. `eve` joins later. */
export const PRINCIPALS = ["ann", "bob", "cy", "eve", "guest", "dir", "eng"] as const;
export type Principal = (typeof PRINCIPALS)[number];

export const nameOf = (who: Principal) => (who === "eng" ? ENGINEERING.toLowerCase() : `${who}@example.com`);
export const inDirectory = (who: Principal) => who === "dir" || who === "eng";

/** Admins who belong to no stack, and get their roles from one list. The stack is deployed with the first one's token. */
export const TEAM = ["deployer", "team-1", "team-2", "team-3"].map((it) => `${it}@example.com`);
export const DEPLOYER = TEAM[0]!;
export const TEAM_ADDRESS = "astra_role_binding.team";

export interface Team {
  members: string[];
  /** Whether the list uses for_each instead of count. */
  keyed: boolean;
  deleteUser: boolean;
}

export interface Grant {
  to: Principal;
  role: string;
  createFirst?: boolean;
  deleteUser?: boolean;
}

/** The stack looks up `prod` and `spare`, and may manage `east` and `west` itself. */
export const CLUSTERS = ["prod", "spare", "east", "west"] as const;
export type Cluster = (typeof CLUSTERS)[number];
export const isLookedUp = (cluster: Cluster) => cluster === "prod" || cluster === "spare";
export const clusterName = (cluster: string) => `by-hand-${cluster}`;

export interface App {
  name: string;
  cluster: Cluster;
  preventDestroy: boolean;
  namespace: string;
  deleteBackups: boolean;
  createFirst: boolean;
  retention: number;
}

export const FIRST_APP: App = {
  name: "shop",
  cluster: "prod",
  preventDestroy: false,
  namespace: "web",
  deleteBackups: false,
  createFirst: false,
  retention: 7,
};

/** The name of a second app, which belongs to no stack and is looked up. */
export const TILL = "till";

/** The replication of that app. */
export interface Replication {
  everyMinutes: number;
  /** The namespace at the destination. */
  standby: string;
  mayErase: boolean;
}

export const FIRST_REPLICATION: Replication = { everyMinutes: 15, standby: "standby", mayErase: false };

export interface Design {
  principals: Principal[];
  grants: Record<string, Grant>;
  host: string;
  allowReset: boolean;
  secondSetting: boolean;
  team: Team;
  /** The clusters that the stack manages. */
  managed: Cluster[];
  /** With a schedule and a hook. */
  app?: App;
  replication?: Replication;
  /** The version of the hook's script. Each version is a resource of its own. */
  script: number;
  /** The versions of the buckets. The schedule uses the last. */
  buckets: number[];
  /** The users who are declared with a second alias of the provider. */
  aliased: string[];
  /** A change of this puts off the look-ups of `guest` and of the app's cluster. */
  unrelated: number;
  /** Whether references stand behind try(), which hides that an id is new. */
  tried: boolean;
  /** How often each thing was renamed. It ends its address. */
  names: Record<string, number>;
}

export const firstDesign = (
  allowReset: boolean,
  createFirst: boolean,
  ownerWithoutPassword: boolean,
): Design => ({
  principals: PRINCIPALS.filter((who) => who !== "eve"),
  grants: {
    a: { to: "ann", role: "owner" },
    b: { to: "bob", role: "admin" },
    c: { to: "cy", role: ownerWithoutPassword ? "owner" : "member" },
    d: { to: "guest", role: "viewer" },
    e: { to: "dir", role: "viewer" },
    f: { to: "eng", role: "member", createFirst },
  },
  host: "ad0.example.com",
  allowReset,
  secondSetting: false,
  team: { members: [TEAM[1]!, TEAM[2]!, DEPLOYER], keyed: false, deleteUser: false },
  managed: ["east"],
  app: { ...FIRST_APP },
  replication: { ...FIRST_REPLICATION },
  script: 0,
  buckets: [0],
  aliased: [],
  unrelated: 0,
  tried: false,
  names: {},
});

const TYPES: Record<string, string> = {
  ldap: "astra_ldap_setting",
  lab: "astra_cloud",
  east: "astra_managed_cluster",
  west: "astra_managed_cluster",
  eng: "astra_group",
  shop: "astra_app",
  mirror: "astra_replication",
  daily: "astra_schedule",
  freeze: "astra_execution_hook",
};

export function addressOf({ names }: Design, thing: string) {
  return `${TYPES[thing] ?? (thing.length === 1 ? "astra_role_binding" : "astra_user")}.${thing}_${names[thing] ?? 0}`;
}

export const thingAt = (address: string) => /\.(\w+)_\d+$/.exec(address)?.[1];

export const thingsIn = ({ principals, grants, managed, app, replication }: Design) => [
  ...principals.filter((who) => who !== "guest"),
  ...Object.keys(grants),
  "ldap",
  "lab",
  ...managed,
  ...(app ? ["shop", "daily", "freeze"] : []),
  ...(replication ? ["mirror"] : []),
];

function teamBlock({ members, keyed, deleteUser }: Team, userIds: Record<string, string>) {
  const ids = members.map((email) => userIds[email]);
  const list = keyed
    ? { for_each: Object.fromEntries(members.map((it, n) => [it, ids[n]])), user_id: ref("each.value") }
    : { count: ids.length, user_id: ref(`${JSON.stringify(ids)}[count.index]`) };
  return { ...list, role: "admin", delete_user: deleteUser };
}

export function blocksOf(
  design: Design,
  userIds: Record<string, string>,
  clusterId: (name: string) => string,
): Blocks {
  const deferred = { depends_on: ["terraform_data.unrelated"] };
  const idOf = (thing: string) => {
    const id = `${thing === "guest" ? "data.astra_user.guest" : addressOf(design, thing)}.id`;
    return ref(design.tried ? `try(${id}, null)` : id);
  };
  const setting = { ...ldap, connection_host: design.host, allow_reset: design.allowReset };
  const bodies: Record<string, object> = {
    ann: { email: nameOf("ann"), ...PASSWORD },
    bob: { email: nameOf("bob"), ...PASSWORD },
    cy: { email: nameOf("cy") },
    eve: { email: nameOf("eve") },
    dir: { email: nameOf("dir"), auth_provider: "ldap", ldap_setting_id: idOf("ldap") },
    eng: { auth_id: ENGINEERING, ldap_setting_id: idOf("ldap") },
    ldap: setting,
    lab: { name: "lab", cloud_type: "private" },
  };
  for (const [thing, { to, role, createFirst, deleteUser }] of Object.entries(design.grants)) {
    bodies[thing] = {
      [to === "eng" ? "group_id" : "user_id"]: idOf(to),
      role,
      delete_user: (deleteUser && !inDirectory(to)) || undefined,
      ...(createFirst && CREATE_FIRST),
    };
  }
  for (const cluster of design.managed) bodies[cluster] = { cluster_id: clusterId(clusterName(cluster)) };
  if (design.app) {
    const { name, cluster, preventDestroy, namespace, deleteBackups, createFirst, retention } = design.app;
    bodies.shop = {
      name,
      cluster_id: isLookedUp(cluster) ? ref(`data.astra_cluster.${cluster}.id`) : idOf(cluster),
      namespaces: [{ name: namespace }],
      delete_backups: deleteBackups,
      lifecycle: { create_before_destroy: createFirst, prevent_destroy: preventDestroy },
    };
    bodies.daily = {
      app_id: idOf("shop"),
      granularity: "daily",
      hour: 2,
      backup_retention: retention,
      bucket_id: ref(`astra_bucket.v${design.buckets.at(-1)}.id`),
    };
    bodies.freeze = {
      name: "freeze",
      app_id: idOf("shop"),
      action: "backup",
      stage: "pre",
      hook_source_id: ref(`astra_hook_source.v${design.script}.id`),
    };
  }
  if (design.replication) {
    const { everyMinutes, standby, mayErase } = design.replication;
    bodies.mirror = {
      app_id: ref("data.astra_app.till.id"),
      destination_cluster_id: ref("data.astra_cluster.recovery.id"),
      every_minutes: everyMinutes,
      namespace_mapping: { default: standby },
      delete_destination_data: mayErase,
    };
  }
  for (const who of design.aliased) bodies[who] = { ...bodies[who], provider: "astra.second" };
  return {
    "astra_credential.bind": bind,
    "terraform_data.unrelated": { input: design.unrelated },
    "data.astra_user.guest": { email: nameOf("guest"), ...deferred },
    "data.astra_cluster.prod": { name: "by-hand-prod", ...deferred },
    "data.astra_cluster.spare": { name: "by-hand-spare", ...deferred },
    "data.astra_cluster.recovery": { name: "by-hand-recovery", ...deferred },
    "data.astra_app.till": design.replication && { name: TILL },
    [TEAM_ADDRESS]: teamBlock(design.team, userIds),
    "astra_credential.s3": S3,
    [`astra_hook_source.v${design.script}`]: { name: `v${design.script}`, source: "sync\n" },
    ...Object.fromEntries(design.buckets.map((it) => [`astra_bucket.v${it}`, bucket(`bucket-${it}`)])),
    "astra_ldap_setting.second": design.secondSetting ? { ...setting, port: 3268 } : undefined,
    ...Object.fromEntries(thingsIn(design).map((thing) => [addressOf(design, thing), bodies[thing]])),
  };
}
