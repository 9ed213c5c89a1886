// What must hold of an account's people, whatever happens. Each rule returns its violations in words.
import { OWNER_EMAIL } from "../../lib/simulator";
import { roleRank } from "../../providers/astra/inputs/roles";
import type { Astra } from "../support/astra";
import { addressOf, DEPLOYER, inDirectory, nameOf, PRINCIPALS, TEAM, thingAt, type Design } from "./design";
import type { Run } from "./run";

/** Names by id, of all that a cascade could take. */
export const population = (astra: Astra): Map<string, string> =>
  new Map(
    ["user", "group", "cluster"].flatMap((kind) =>
      astra.all(kind).map((it) => [it.id, it.email ?? it.authID ?? it.name] as const),
    ),
  );

export const isByHand = (name: string) => name === OWNER_EMAIL || name.startsWith("by-hand");

/** A binding without constraints grants nothing. */
export function heldRoles(astra: Astra) {
  const names = population(astra);
  return astra
    .all("roleBinding")
    .map(({ id, userID, groupID, role, roleConstraints }) => ({
      id,
      name: names.get(userID) ?? names.get(groupID)!,
      role,
      roleConstraints,
    }))
    .filter(({ name, roleConstraints }) => roleConstraints.length > 0 && !isByHand(name));
}

export const givenRoles = ({ grants, team }: Design) => [
  ...Object.values(grants).map(({ to, role }) => ({ name: nameOf(to), role })),
  ...team.members.map((name) => ({ name, role: "admin" })),
];

export function excessRoles(astra: Astra, designs: Design[]) {
  const given = designs.flatMap(givenRoles);
  return heldRoles(astra)
    .filter(({ name, role }) => !given.some((it) => it.name === name && roleRank(it.role) >= roleRank(role)))
    .map(({ name, role }) => `${name} holds ${role}, which no configuration gives`);
}

/** After an apply that passed. A binding that an earlier, failed apply left out of state is for `drift` to report. */
export function rolesLeftBehind(astra: Astra, { design, flags, failure, state, grantingBefore }: Run) {
  if (failure !== undefined || flags.some((it) => it.startsWith("-target"))) return [];
  const wasStray = (id: string) =>
    grantingBefore.includes(id) && !state.some((it) => it.attributes.id === id);
  const given = givenRoles(design);
  return heldRoles(astra)
    .filter(
      ({ id, name, role }) => !wasStray(id) && !given.some((it) => it.name === name && it.role === role),
    )
    .map(({ name, role }) => `a passing apply left ${name} the role ${role}`);
}

export function lockOut(astra: Astra) {
  const canLogIn = ({ userID }: any) =>
    astra.all("user", { id: userID, authProvider: "local" }).length > 0
      ? astra.all("credential", { name: userID }).length > 0
      : astra.ldap.currentConfig.isEnabled === "true";
  return astra.all("roleBinding", { role: "owner" }).some(canLogIn) ? [] : ["no owner can log in"];
}

export const deployerLockOut = (astra: Astra) =>
  heldRoles(astra).some(({ name, role }) => name === DEPLOYER && role === "admin")
    ? []
    : ["the deployer cannot run again"];

const resets = ({ design, host }: Run) => design.allowReset && design.host !== host;

/** Whether the user asked for its replacement, or a failed create left it tainted. */
export const isForced = (thing: string, { state, flags }: Run) =>
  state.some(({ address, tainted }) => tainted && thingAt(address) === thing) ||
  flags.some((it) => it.startsWith("-replace") && thingAt(it) === thing);

function mayGo(id: string, name: string, run: Run) {
  const { design, state, flags, plan } = run;
  if (isByHand(name)) return plan.includes(name) && (resets(run) || !name.includes("@"));
  // A plan with -target sees only a part of the configuration.
  const keepsRole =
    givenRoles(design).some((it) => it.name === name) && !flags.some((it) => it.startsWith("-target"));
  const goesWithBinding =
    !keepsRole &&
    plan.includes(`${name} will be deleted`) &&
    state.some(({ attributes }) => attributes.user_id === id && attributes.delete_user);
  if (TEAM.includes(name)) return goesWithBinding;
  const who = PRINCIPALS.find((it) => nameOf(it) === name)!;
  return (
    !design.principals.includes(who) ||
    isForced(who, run) ||
    (inDirectory(who) && resets(run)) ||
    goesWithBinding
  );
}

export function losses(astra: Astra, run: Run) {
  const now = population(astra);
  return [...run.before]
    .filter(([id, name]) => !now.has(id) && !mayGo(id, name, run))
    .map(([, name]) => `${name} was lost`);
}

/** A binding whose address and principal stay keeps giving a role, even if the plan did not know that principal. */
export function needlessLossOfAccess(astra: Astra, run: Run) {
  const { design, state, before, grantingBefore } = run;
  return Object.entries(design.grants).flatMap(([thing, { to }]) => {
    const held = state.filter(({ address }) => address === addressOf(design, thing));
    const { id, user_id, group_id } = held[0]?.attributes ?? {};
    const stays =
      held.length === 1 && grantingBefore.includes(id) && before.get(user_id ?? group_id) === nameOf(to);
    const isExcused =
      isForced(thing, run) ||
      isForced(to, run) ||
      !population(astra).has(user_id ?? group_id) ||
      (inDirectory(to) && (resets(run) || isForced("ldap", run)));
    return stays && !isExcused && !granting(astra).includes(id)
      ? `${nameOf(to)} lost the role of ${thing}`
      : [];
  });
}

/** The ids of the bindings that grant something. */
export const granting = (astra: Astra): string[] =>
  astra.all("roleBinding").flatMap(({ id, roleConstraints }) => (roleConstraints.length > 0 ? id : []));
