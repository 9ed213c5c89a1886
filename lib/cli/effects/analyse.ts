import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../../../providers/astra/api/group-by";
import { nounOf, typeNamed } from "../../../providers/astra/catalog";
import { highestRole } from "../../../providers/astra/inputs/roles";
import { isInput } from "../../../providers/plugin/schema";
import type { Accounts } from "../account/accounts";
import type { FieldChange } from "../account/fields";
import { findShared, type Shared } from "../view/held-twice";
import { isComplete } from "../terraform/completeness";
import { isMarked } from "../terraform/plan-json";
import type { Location, PlannedStack } from "../terraform/planned-stack";
import { destroysObject, type Change } from "../predict/changes";
import type { Grant, Principal, Side } from "../predict/access";
import { canLogIn, liveInventory, placeOf, userBehind, type Prediction } from "../predict/prediction";
import { compareAccess, renamedUsers, type AccessChange } from "./access";
import { findInvocations, unprotectedReplacements, type Invocation } from "./actions";
import { findBlocked, type Blocked } from "./blocked";
import { findDestructive, goesInReset, type Destructive } from "./destructive";
import { findDoubts, ldapUsersWhoMayReturn } from "./doubts";
import { changedFields, concerns } from "./fields";
import { findPeople, type ReadMembers } from "./people";
import { findRetained, type Retained } from "./retained";
import { findRisks, type Risk } from "./risks";
import { tokensInStateNote } from "./tokens-in-state";
import { findUndone, type Undone } from "./undone";

export interface OtherChange extends Location {
  readonly action: string;
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
  readonly user?: string;
  /** The attributes that an update changes. */
  readonly attributes: readonly string[];
  readonly fields: readonly FieldChange[];
}

export interface CredentialChange extends OtherChange {
  /** The user's highest role. */
  readonly role: string | null;
  /** False if the user is not known yet, may have a role from a group, or the account could not be read. */
  readonly roleIsCertain: boolean;
}

export interface Review {
  /** False if a plan leaves out part of its configuration. */
  readonly complete: boolean;
  readonly escalation: boolean;
  readonly access: readonly AccessChange[];
  readonly undone: readonly Undone[];
  readonly shared: readonly Shared[];
  readonly destructive: readonly Destructive[];
  readonly risks: readonly Risk[];
  readonly blocked: readonly Blocked[];
  readonly credentials: readonly CredentialChange[];
  readonly trust: readonly OtherChange[];
  readonly retained: readonly Retained[];
  readonly actions: readonly Invocation[];
  readonly other: readonly OtherChange[];
}

function changedAttributes({ action, astraType, before, after, resource }: Change): string[] {
  if (action !== "update") return [];
  const { after_unknown: unknown } = resource.change;
  const schema = typeNamed(astraType)?.schema ?? {};
  const changed = Object.keys({ ...before, ...after }).filter(
    (name) => isMarked(unknown[name]) || !isDeepStrictEqual(before?.[name], after?.[name]),
  );
  const inputs = changed.filter((name) => !schema[name] || isInput(schema[name]));
  return inputs.length > 0 ? inputs : changed;
}

function verbOf({ action, resource }: Change): string | undefined {
  if (resource.change.importing) return action === "no-op" ? "import" : `import and ${action}`;
  if (action !== "no-op") return action;
  return resource.previous_address ? "move" : undefined;
}

function describe(change: Change, prediction: Prediction, holder?: Principal): OtherChange {
  const { resource, astraType } = change;
  const { before_sensitive: was, after_sensitive: is } = resource.change;
  const { names } = prediction;
  const ownName =
    astraType &&
    (names.ofResource(astraType, change.after, is) ?? names.ofResource(astraType, change.before, was));
  const place = placeOf(change, prediction);
  return {
    action: verbOf(change) ?? "",
    kind: astraType ? nounOf(astraType) : "resource",
    name: holder?.name ?? [ownName, place.path].find(Boolean) ?? resource.address,
    attributes: changedAttributes(change),
    fields: changedFields(change, names),
    ...place,
  };
}

function findCredentials(prediction: Prediction): CredentialChange[] {
  const { changes, before, after } = prediction;
  const grants = groupBy([...before.grants, ...after.grants], ({ holder }) => holder.key);
  // The password and tokens pass to whoever has the new email.
  const renamed = renamedUsers(prediction);
  const isRenamed = (it: Change): boolean =>
    it.astraType === "astra_user" && renamed.has(after.behind(it)?.key ?? "");
  // A binding whose user is not known yet may be for anyone.
  const hasOpenGrant = after.grants.some(({ holder }) => holder.kind === "user" && holder.unknown);
  return changes
    .filter((it) => concerns("credentials", it) || isRenamed(it))
    .flatMap((change) => {
      const user = userBehind(change, prediction);
      // A new user's password is no new way to act as an existing person. The `escalation` gate judges what that user
      // may do.
      if (change.astraType === "astra_user" && change.action === "create" && !before.withKey(user?.key ?? ""))
        return [];
      const roleIsCertain =
        user?.isLdap === false && !hasOpenGrant && liveInventory(prediction, change.account) !== undefined;
      return {
        ...describe(change, prediction),
        user: user?.name,
        role: highestRole(grants.get(user?.key ?? "") ?? []),
        roleIsCertain,
      };
    });
}

/** Whether a change is an LDAP user, group or role binding that a reset deletes or makes again as it was. The reset's row tells of it. */
function onlyFollowsReset(change: Change, prediction: Prediction): boolean {
  const { astraType, account, action } = change;
  const { before, after, accounts, names } = prediction;
  if (!destroysObject(change) || !accounts.get(account)?.reset) return false;
  const holder = before.behind(change);
  const follows =
    goesInReset(change, prediction) || (astraType === "astra_role_binding" && holder?.isLdap === true);
  if (!follows || action === "delete") return follows;
  const ids = ["ldap_setting_id", "user_id", "group_id"];
  return (
    after.behind(change)?.key === holder?.key &&
    changedFields(change, names).every(({ field }) => ids.includes(field))
  );
}

/** Adds to `notes` whatever limited the analysis. */
export async function analyse(
  stacks: readonly PlannedStack[],
  prediction: Prediction,
  accounts: Accounts,
  notes: string[],
  dropped?: ReadonlySet<unknown>,
  readMembers?: ReadMembers,
): Promise<Review> {
  const { changes, names, before, after } = prediction;
  const usable = (side: Side): Grant[] =>
    prediction[side].grants.filter(({ holder }) => canLogIn(holder, side, prediction));
  const sides = { before: usable("before"), after: usable("after") };
  const access = compareAccess(sides, findDoubts(prediction), prediction);
  const people = readMembers && (await findPeople(sides, (key) => access.has(key), readMembers));
  const destructive = await findDestructive(prediction, accounts, (name) =>
    notes.push(`What Astra deletes along with the ${name} could not be read.`),
  );

  const holders = new Map([...before.grants, ...after.grants].map(({ change, holder }) => [change, holder]));
  const other = changes.filter((change) => {
    const holder = holders.get(change);
    const toldAbove = (destructive.has(change) && !change.after) || (holder && access.has(holder.key));
    return (
      verbOf(change) &&
      !toldAbove &&
      !onlyFollowsReset(change, prediction) &&
      !destructive.get(change)?.fields.length &&
      !["replaced", "distrusted"].includes(destructive.get(change)?.effect ?? "")
    );
  });
  const describeAll = (some: readonly Change[]): OtherChange[] =>
    some.map((it) => describe(it, prediction, holders.get(it)));

  notes.push(...unprotectedReplacements(changes), ...tokensInStateNote(prediction));
  const returning = ldapUsersWhoMayReturn(prediction);
  const accessChanges = [...access].map(([key, change]) => ({
    ...change,
    people: people?.get(key),
    mayReturn: change.change === "loses" && returning.has(key),
  }));
  return {
    complete: stacks.every(isComplete),
    escalation: accessChanges.some((it) => it.escalation),
    access: accessChanges,
    undone: findUndone(prediction),
    shared: findShared(stacks, accounts, names),
    destructive: [...destructive.values()],
    risks: findRisks(stacks, prediction),
    blocked: findBlocked(prediction, (name) => notes.push(`What still uses the ${name} could not be read.`)),
    credentials: findCredentials(prediction),
    trust: describeAll(changes.filter((it) => concerns("trust", it))),
    retained: findRetained(prediction, dropped),
    actions: findInvocations(stacks, names),
    other: describeAll(other),
  };
}
