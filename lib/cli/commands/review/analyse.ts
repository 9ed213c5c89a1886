import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../../../../providers/astra/api/group-by";
import { nounOf, typeNamed } from "../../../../providers/astra/catalog";
import { highestRole } from "../../../../providers/astra/inputs/roles";
import { isInput } from "../../../../providers/plugin/schema";
import type { FieldChange } from "../../account/fields";
import { findShared, type Shared } from "../../view/held-twice";
import { isComplete } from "../../terraform/completeness";
import { isMarked } from "../../terraform/plan-json";
import type { Location, PlannedStack } from "../../terraform/planned-stack";
import type { Change } from "../../plan/changes";
import type { Grant } from "../../plan/grants";
import { placeOf, type BeforeAndAfter } from "../../plan/before-and-after";
import type { Principal, Side } from "../../plan/principals";
import { compareAccess, type AccessChange } from "./access";
import { findInvocations, unprotectedReplacements, type Invocation } from "./actions";
import { findBlocked, type Blocked } from "./blocked";
import { findDestructive, type Destructive } from "./destructive";
import { findDoubts, ldapUsersWhoMayReturn } from "./doubts";
import { changedFields, concerns } from "./fields";
import { findPeople, type ReadMembers } from "./people";
import { findRetained, type Retained } from "./retained";
import { findRisks, type Risk } from "./risks";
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

function describe(change: Change, beforeAndAfter: BeforeAndAfter, holder?: Principal): OtherChange {
  const { resource, astraType } = change;
  const { before_sensitive: was, after_sensitive: is } = resource.change;
  const { names } = beforeAndAfter;
  const ownName =
    astraType &&
    (names.ofResource(astraType, change.after, is) ?? names.ofResource(astraType, change.before, was));
  const place = placeOf(change, beforeAndAfter);
  return {
    action: verbOf(change) ?? "",
    kind: astraType ? nounOf(astraType) : "resource",
    name: holder?.name ?? [ownName, place.path].find(Boolean) ?? resource.address,
    attributes: changedAttributes(change),
    fields: changedFields(change, names),
    ...place,
  };
}

function findCredentials(beforeAndAfter: BeforeAndAfter): CredentialChange[] {
  const { changes, principals, accounts } = beforeAndAfter;
  const existing = new Set([...principals.before.values()].map(({ key }) => key));
  const grants = groupBy([...beforeAndAfter.before, ...beforeAndAfter.after], ({ holder }) => holder.key);
  // A binding whose user is not known yet may be for anyone.
  const hasOpenGrant = beforeAndAfter.after.some(({ holder }) => holder.kind === "user" && holder.unknown);
  return changes
    .filter((it) => concerns("credentials", it))
    .flatMap((change) => {
      const user = principals.userBehind(change);
      // A new user's password is no new way to act as an existing person. The `escalation` gate judges what that user
      // may do.
      if (change.astraType === "astra_user" && change.action === "create" && !existing.has(user?.key ?? ""))
        return [];
      const roleIsCertain =
        user?.isLdap === false && !hasOpenGrant && accounts.inventoryOf(change.account) !== undefined;
      return {
        ...describe(change, beforeAndAfter),
        user: user?.name,
        role: highestRole(grants.get(user?.key ?? "") ?? []),
        roleIsCertain,
      };
    });
}

/** Adds to `notes` whatever limited the analysis. */
export async function analyse(
  stacks: readonly PlannedStack[],
  beforeAndAfter: BeforeAndAfter,
  notes: string[],
  dropped?: ReadonlySet<unknown>,
  readMembers?: ReadMembers,
): Promise<Review> {
  const { changes, accounts, names, principals, before, after } = beforeAndAfter;
  const usable = (grants: readonly Grant[], side: Side): Grant[] =>
    grants.filter(({ holder }) => principals.canLogIn(holder, side));
  const sides = { before: usable(before, "before"), after: usable(after, "after") };
  const access = compareAccess(sides, findDoubts(beforeAndAfter), beforeAndAfter);
  const people = readMembers && (await findPeople(sides, (key) => access.has(key), readMembers));
  const destructive = await findDestructive(beforeAndAfter, (name) =>
    notes.push(`What Astra deletes along with the ${name} could not be read.`),
  );

  const holders = new Map([...before, ...after].map(({ change, holder }) => [change, holder]));
  const other = changes.filter((change) => {
    const holder = holders.get(change);
    const toldAbove = (destructive.has(change) && !change.after) || (holder && access.has(holder.key));
    return (
      verbOf(change) &&
      !toldAbove &&
      !destructive.get(change)?.fields.length &&
      !["replaced", "distrusted"].includes(destructive.get(change)?.effect ?? "")
    );
  });
  const describeAll = (some: readonly Change[]): OtherChange[] =>
    some.map((it) => describe(it, beforeAndAfter, holders.get(it)));

  notes.push(...unprotectedReplacements(changes));
  const returning = ldapUsersWhoMayReturn(beforeAndAfter);
  const accessChanges = [...access].map(([key, change]) => ({
    ...change,
    people: people?.get(key),
    mayReturn: change.change === "loses" && returning.has(key),
  }));
  return {
    complete: stacks.every(isComplete),
    escalation: accessChanges.some((it) => it.escalation),
    access: accessChanges,
    undone: findUndone(beforeAndAfter),
    shared: findShared(stacks, accounts, names),
    destructive: [...destructive.values()],
    risks: findRisks(beforeAndAfter),
    blocked: await findBlocked(beforeAndAfter, (name) =>
      notes.push(`What still uses the ${name} could not be read.`),
    ),
    credentials: findCredentials(beforeAndAfter),
    trust: describeAll(changes.filter((it) => concerns("trust", it))),
    retained: findRetained(beforeAndAfter, dropped),
    actions: findInvocations(stacks, names),
    other: describeAll(other),
  };
}
