import fc from "fast-check";
import type { Fault } from "../../lib/simulator";
import {
  CLUSTERS,
  FIRST_APP,
  isLookedUp,
  DEPLOYER,
  PRINCIPALS,
  TEAM,
  thingsIn,
  type App,
  type Design,
  FIRST_REPLICATION,
  type Replication,
} from "./design";

export class Dice {
  private readonly rolls: number[];

  constructor(seed: number) {
    this.rolls = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 5000 });
  }

  below = (limit: number) => this.rolls.pop()! % limit;
  oneIn = (odds: number) => this.below(odds) === 0;
  pick = <T>(choices: readonly T[]) => choices[this.below(choices.length)]!;
}

const ROLES = ["viewer", "member", "admin", "owner"];

/** Changes the design, and says how. */
type Edit = (design: Design, dice: Dice) => string;

function rename(design: Design, thing: string) {
  design.names[thing] = (design.names[thing] ?? 0) + 1;
  return `rename ${thing}`;
}

const onGrant =
  (change: (design: Design, thing: string, dice: Dice) => string): Edit =>
  (design, dice) => {
    const things = Object.keys(design.grants);
    return things.length > 0 ? change(design, dice.pick(things), dice) : "nothing";
  };

const addGrant: Edit = (design, { pick }) => {
  const thing = pick([..."abcdefgh"]);
  const to = pick(design.principals);
  const role = pick(ROLES);
  design.grants[thing] = { ...design.grants[thing], to, role };
  return `${thing} gives ${to} ${role}`;
};

const changeRole = onGrant(
  ({ grants }, thing, { pick }) => `${thing} becomes ${(grants[thing]!.role = pick(ROLES))}`,
);

const changeHost: Edit = (design, { below, oneIn }) => {
  design.allowReset ||= !oneIn(4);
  return `host ${(design.host = `ad${below(1000)}.example.com`)}`;
};

const shiftTeam: Edit = ({ team }, { pick }) => {
  const who = pick(TEAM.filter((it) => it !== DEPLOYER));
  team.members = team.members.includes(who)
    ? team.members.filter((it) => it !== who)
    : [who, ...team.members];
  return `the team is ${team.members}`;
};

const deferLookUps: Edit = (design) => `unrelated ${++design.unrelated}`;

const toggleTry: Edit = (design) => `references behind try(): ${(design.tried = !design.tried)}`;

/** Adds a user, and gives them the binding of an admin who has a password. Returns that admin, if the design allows this. */
export function passToNewUser(design: Design) {
  const grant = Object.values(design.grants).find(
    ({ to, role }) => ["ann", "bob"].includes(to) && role === "admin",
  );
  const newcomer = (["eve", "cy"] as const).find((who) => !design.principals.includes(who));
  if (!grant || !newcomer) return undefined;
  const holder = grant.to;
  design.principals.push((grant.to = newcomer));
  return holder;
}

export const EDITS: Edit[] = [
  toggleTry,
  toggleTry,
  shiftTeam,
  shiftTeam,
  ({ team }) => `the team's bindings delete their users: ${(team.deleteUser = !team.deleteUser)}`,
  deferLookUps,
  deferLookUps,
  (design, { pick }) => {
    const who = pick(["bob", "cy"]);
    const { aliased } = design;
    design.aliased = aliased.includes(who) ? aliased.filter((it) => it !== who) : [...aliased, who];
    return `${rename(design, who)} onto the other alias`;
  },
  addGrant,
  addGrant,
  changeRole,
  changeRole,
  changeHost,
  changeHost,
  onGrant((design, thing) => `remove ${delete design.grants[thing] && thing}`),
  onGrant((design, thing) => rename(design, thing)),
  onGrant(({ grants }, it) => `${it} creates first: ${(grants[it]!.createFirst = !grants[it]!.createFirst)}`),
  onGrant(
    ({ grants }, it) => `${it} deletes its user: ${(grants[it]!.deleteUser = !grants[it]!.deleteUser)}`,
  ),
  (design) =>
    Object.keys(design.grants)
      .map((thing) => rename(design, thing))
      .join(", "),
  (design, { pick }) => rename(design, pick(thingsIn(design))),
  (design, { pick }) => rename(design, pick(["ldap", "bob", "eng"])),
  (design) => `allow_reset ${(design.allowReset = !design.allowReset)}`,
  (design, { oneIn }) => `second setting ${(design.secondSetting = oneIn(2))}`,
  (design, { pick }) => {
    const heir = pick(design.principals);
    for (const grant of Object.values(design.grants))
      if (grant.role === "owner" || grant.to === heir) grant.role = grant.to === heir ? "owner" : "admin";
    return `hand over to ${heir}`;
  },
  (design, { pick }) => {
    const who = pick(PRINCIPALS.filter((it) => it !== "guest"));
    if (!design.principals.includes(who)) return `add ${design.principals.push(who) && who}`;
    design.principals = design.principals.filter((it) => it !== who);
    design.grants = Object.fromEntries(Object.entries(design.grants).filter(([, { to }]) => to !== who));
    return `remove ${who}`;
  },
];

const onApp =
  (change: (app: App, dice: Dice) => string): Edit =>
  (design, dice) =>
    design.app ? change(design.app, dice) : ((design.app = { ...FIRST_APP }), "add the app");

const changeSelection = onApp(
  (app, { pick }) => `the app selects ${(app.namespace = pick(["web", "payments"]))}`,
);

/** The cluster that the app leaves may go in the same change. A look-up of the new one may be put off. */
const moveApp: Edit = (design, { pick, oneIn }) => {
  const app = (design.app ??= { ...FIRST_APP });
  app.cluster = pick(CLUSTERS.filter((it) => it !== app.cluster));
  const kept = oneIn(2) ? design.managed : [];
  design.managed = [...new Set([...kept, ...(isLookedUp(app.cluster) ? [] : [app.cluster])])];
  design.unrelated += Number(oneIn(2));
  return `the app runs on ${app.cluster}, the stack manages ${design.managed}, unrelated ${design.unrelated}`;
};

/** What a user does who has read the manual, so that the step is not refused. */
export function permitEverything(design: Design) {
  design.allowReset = true;
  design.secondSetting = false;
  if (design.app) Object.assign(design.app, { deleteBackups: true, createFirst: false });
  if (design.replication) design.replication.mayErase = true;
  return "every flag that permits a deletion";
}

export function replaceApp(design: Design) {
  const app = (design.app ??= { ...FIRST_APP });
  return `the app selects ${(app.namespace = app.namespace === "web" ? "payments" : "web")}`;
}

export const APP_EDITS: Edit[] = [
  moveApp,
  moveApp,
  moveApp,
  onApp((app) => `prevent_destroy ${(app.preventDestroy = !app.preventDestroy)}`),
  onApp((app) => `prevent_destroy ${(app.preventDestroy = true)}`),
  changeSelection,
  changeSelection,
  onApp((app, { below }) => `the app is called ${(app.name = `shop${below(3)}`)}`),
  onApp((app) => `delete_backups ${(app.deleteBackups = !app.deleteBackups)}`),
  onApp((app) => `the app creates first: ${(app.createFirst = !app.createFirst)}`),
  onApp((app, { below }) => `retention ${(app.retention = 1 + below(9))}`),
  (design, { pick }) => rename(design, pick(["shop", "shop", "daily", "freeze"])),
  (design) => `script ${++design.script}`,
  (design) => `bucket ${(design.buckets = [design.buckets.at(-1)! + 1])}`,
  deferLookUps,
  (design) => `remove ${delete design.app && "the app"}`,
];

const onReplication =
  (change: (replication: Replication, dice: Dice) => string): Edit =>
  (design, dice) =>
    design.replication
      ? change(design.replication, dice)
      : ((design.replication = { ...FIRST_REPLICATION }), "add the replication");

export const REPLICATION_EDITS: Edit[] = [
  onReplication((it, { pick }) => `transfers every ${(it.everyMinutes = pick([5, 15, 60]))}`),
  onReplication((it, { pick }) => `replicates to ${(it.standby = pick(["standby", "spare"]))}`),
  onReplication((it) => `delete_destination_data ${(it.mayErase = !it.mayErase)}`),
  (design) => rename(design, "mirror"),
  (design) => `remove ${delete design.replication && "the replication"}`,
];

/** One failing request, or none. In a saved plan's apply, reads are worth aiming at, since none is a refresh. */
export function pickFault(
  { below, oneIn, pick }: Dice,
  saved: boolean,
): (Fault & { name: string }) | undefined {
  const faults: Record<string, Fault> = {
    write: { match: ({ method }) => method !== "GET", skip: below(4) },
    refusal: { method: "DELETE", path: "k8s/v2/apps", skip: 0 },
    create: { method: "POST", skip: below(3) },
    read: saved
      ? { method: "GET", path: "roleBindings", skip: below(4) }
      : { method: "GET", skip: below(30) },
  };
  const kind = pick(["none", "write", "write", "create", "read", "refusal"]);
  const fault = faults[kind];
  const afterEffect = oneIn(3) && kind !== "refusal";
  // A write is never tried again after 500, and no request is after 409.
  return (
    fault && {
      ...fault,
      afterEffect,
      status: kind === "refusal" || kind === "read" ? 409 : 500,
      name: `in ${kind} ${fault.skip}${afterEffect ? ", after it took effect" : ""}`,
    }
  );
}
