// What must hold on the server, whatever happens. Each rule returns its violations in words.
import { OWNER_EMAIL } from "../../lib/simulator";
import { roleRank } from "../../providers/astra/inputs/roles";
import type { Astra } from "../support/astra";
import { inDirectory, nameOf, PRINCIPALS, thingAt, type Design } from "./design";

export interface Instance {
  address: string;
  tainted: boolean;
  attributes: any;
}

/** Names by id, of all that a cascade could take. */
export const population = (astra: Astra): Map<string, string> =>
  new Map(
    ["user", "group", "cluster"].flatMap((kind) =>
      astra.all(kind).map((it) => [it.id, it.email ?? it.authID ?? it.name] as const),
    ),
  );

/** The id of each backup's app. */
export const backups = (astra: Astra): string[] => astra.all("appBackup").map(({ appID }) => appID);

export const schedulesByHand = (astra: Astra) =>
  astra.all("schedule").filter(({ metadata }) => metadata.labels.length === 0);

const isByHand = (name: string) => name === OWNER_EMAIL || name.startsWith("by-hand");

/** A binding without constraints grants nothing. */
function heldRoles(astra: Astra) {
  const names = population(astra);
  return astra
    .all("roleBinding")
    .map(({ userID, groupID, role, roleConstraints }) => ({
      name: names.get(userID) ?? names.get(groupID)!,
      role,
      roleConstraints,
    }))
    .filter(({ name, roleConstraints }) => roleConstraints.length > 0 && !isByHand(name));
}

export function excessRoles(astra: Astra, designs: Design[]) {
  const given = designs.flatMap(({ grants }) => Object.values(grants));
  return heldRoles(astra)
    .filter(
      ({ name, role }) => !given.some((it) => nameOf(it.to) === name && roleRank(it.role) >= roleRank(role)),
    )
    .map(({ name, role }) => `${name} holds ${role}, which no configuration gives`);
}

export function lockOut(astra: Astra) {
  const canLogIn = ({ userID }: any) =>
    astra.all("user", { id: userID, authProvider: "local" }).length > 0
      ? astra.all("credential", { name: userID }).length > 0
      : astra.ldap.currentConfig.isEnabled === "true";
  return astra.all("roleBinding", { role: "owner" }).some(canLogIn) ? [] : ["no owner can log in"];
}

export interface Run {
  design: Design;
  /** State, host and population when the apply began. */
  state: Instance[];
  host: string;
  before: Map<string, string>;
  /** The backups that there were when the plan was made. */
  plannedBackups: string[];
  backupsBefore: string[];
  /** The names of the schedules that were added by hand. */
  schedulesBefore: string[];
  replaced: string[];
  /** The output of the saved plan, or else of the whole run. */
  plan: string;
}

function mayGo(id: string, name: string, { design, state, host, replaced, plan }: Run) {
  const resets = design.allowReset && design.host !== host;
  if (isByHand(name)) return plan.includes(name) && (resets || !name.includes("@"));
  const who = PRINCIPALS.find((it) => nameOf(it) === name)!;
  const own = state.filter(({ address }) => thingAt(address) === who);
  return (
    !design.principals.includes(who) ||
    own.some(({ address, tainted }) => tainted || replaced.some((it) => thingAt(it) === thingAt(address))) ||
    (inDirectory(who) && resets) ||
    (plan.includes(`${name} will be deleted`) &&
      state.some(({ attributes }) => attributes.user_id === id && attributes.delete_user))
  );
}

export function losses(astra: Astra, run: Run) {
  const now = population(astra);
  return [...run.before]
    .filter(([id, name]) => !now.has(id) && !mayGo(id, name, run))
    .map(([, name]) => `${name} was lost`);
}

/** Backups go only with an app that had the flag, and after a plan that counted them. */
export function erasures(astra: Astra, { design, state, plan, plannedBackups, backupsBefore }: Run) {
  const left = backups(astra);
  return [...new Set(backupsBefore)]
    .filter((id) => !left.includes(id))
    .flatMap((id) => {
      const amount = plannedBackups.filter((it) => it === id).length;
      const flagged =
        design.app?.deleteBackups ||
        state.some(({ attributes }) => attributes.id === id && attributes.delete_backups);
      if (!flagged) return "backups were erased without delete_backups";
      const counted = new RegExp(`will be erased.*?erases 0 snapshots and ${amount} backups? `).test(plan);
      return counted || amount === 0 ? [] : "backups were erased, and the plan did not count them";
    });
}

export const unnamedSchedules = (astra: Astra, { schedulesBefore, plan }: Run) =>
  schedulesBefore
    .filter((name) => astra.all("schedule", { name }).length === 0 && !plan.includes(name))
    .map((name) => `the schedule ${name} was deleted, and the plan did not name it`);

export function differences(astra: Astra, design: Design) {
  const { app } = design;
  const { connectionHost, isEnabled, port } = astra.ldap.currentConfig;
  const [wanted, found] = [
    [
      ...design.principals.map(nameOf),
      ...Object.values(design.grants).map(({ to, role }) => `${nameOf(to)} ${role}`),
      `${design.host} true 389`,
      ...(app ? [`${app.name} in ${app.namespace}`, `keeps ${app.retention}`] : []),
    ],
    [
      ...[...population(astra).values()].filter((name) => !isByHand(name)),
      ...heldRoles(astra).map(({ name, role }) => `${name} ${role}`),
      `${connectionHost} ${isEnabled} ${port}`,
      ...astra.all("app").map(({ name, namespaces }) => `${name} in ${namespaces}`),
      ...astra
        .all("schedule")
        .filter((it) => !schedulesByHand(astra).includes(it))
        .map(({ backupRetention }) => `keeps ${backupRetention}`),
    ],
  ].map((list) => list.sort().join("; "));
  return wanted === found ? [] : [`the account is not as configured:\n  ${wanted}\n  ${found}`];
}
