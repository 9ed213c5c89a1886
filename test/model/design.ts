// What a user has written, in a form that random edits can change and the rules can read.
import { bind, ENGINEERING, ldap } from "../support/blocks";
import { CREATE_FIRST, PASSWORD } from "../support/people";
import { ref, type Blocks } from "../support/workspace";

/** `ann` and `bob` have a password. `guest` belongs to no stack, and is looked up. */
export const PRINCIPALS = ["ann", "bob", "cy", "guest", "dir", "eng"] as const;
export type Principal = (typeof PRINCIPALS)[number];

export const nameOf = (who: Principal) => (who === "eng" ? ENGINEERING.toLowerCase() : `${who}@example.com`);
export const inDirectory = (who: Principal) => who === "dir" || who === "eng";

export interface Grant {
  to: Principal;
  role: string;
  createFirst?: boolean;
  deleteUser?: boolean;
}

export interface App {
  name: string;
  namespace: string;
  deleteBackups: boolean;
  createFirst: boolean;
  retention: number;
}

export const FIRST_APP: App = {
  name: "shop",
  namespace: "web",
  deleteBackups: false,
  createFirst: false,
  retention: 7,
};

export interface Design {
  principals: Principal[];
  grants: Record<string, Grant>;
  host: string;
  allowReset: boolean;
  secondSetting: boolean;
  /** With a schedule, on a cluster that belongs to no stack. */
  app?: App;
  /** A change of this puts off the look-up of `guest`. */
  unrelated: number;
  /** How often each thing was renamed. It ends its address. */
  names: Record<string, number>;
}

export const firstDesign = (
  allowReset: boolean,
  createFirst: boolean,
  ownerWithoutPassword: boolean,
): Design => ({
  principals: [...PRINCIPALS],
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
  app: { ...FIRST_APP },
  unrelated: 0,
  names: {},
});

const TYPES: Record<string, string> = {
  ldap: "astra_ldap_setting",
  lab: "astra_cloud",
  eng: "astra_group",
  shop: "astra_app",
  daily: "astra_schedule",
};

export function addressOf({ names }: Design, thing: string) {
  return `${TYPES[thing] ?? (thing.length === 1 ? "astra_role_binding" : "astra_user")}.${thing}_${names[thing] ?? 0}`;
}

export const thingAt = (address: string) => /\.(\w+)_\d+$/.exec(address)?.[1];

export const thingsIn = ({ principals, grants, app }: Design) => [
  ...principals.filter((who) => who !== "guest"),
  ...Object.keys(grants),
  "ldap",
  "lab",
  ...(app ? ["shop", "daily"] : []),
];

export function blocksOf(design: Design, clusterId: string): Blocks {
  const idOf = (thing: string) =>
    ref(`${thing === "guest" ? "data.astra_user.guest" : addressOf(design, thing)}.id`);
  const setting = { ...ldap, connection_host: design.host, allow_reset: design.allowReset };
  const bodies: Record<string, object> = {
    ann: { email: nameOf("ann"), ...PASSWORD },
    bob: { email: nameOf("bob"), ...PASSWORD },
    cy: { email: nameOf("cy") },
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
  if (design.app) {
    const { name, namespace, deleteBackups, createFirst, retention } = design.app;
    bodies.shop = {
      name,
      cluster_id: clusterId,
      namespaces: [{ name: namespace }],
      delete_backups: deleteBackups,
      ...(createFirst && CREATE_FIRST),
    };
    bodies.daily = { app_id: idOf("shop"), granularity: "daily", hour: 2, backup_retention: retention };
  }
  return {
    "astra_credential.bind": bind,
    "terraform_data.unrelated": { input: design.unrelated },
    "data.astra_user.guest": { email: nameOf("guest"), depends_on: ["terraform_data.unrelated"] },
    "astra_ldap_setting.second": design.secondSetting ? { ...setting, port: 3268 } : undefined,
    ...Object.fromEntries(thingsIn(design).map((thing) => [addressOf(design, thing), bodies[thing]])),
  };
}
