// Pairs each object that a plan would create with the one in Astra that it describes, or says why it has none.
import { groupBy } from "../../../../providers/astra/api/group-by";
import { catalog } from "../../../../providers/astra/catalog";
import { differingInputs, findDescribed, wouldBeReplaced } from "../../../../providers/astra/core/adoption";
import { Session, type Context } from "../../../../providers/astra/core/session";
import { UNKNOWN } from "../../../../providers/plugin/values";
import { hasInstances, type Accounts } from "../../account/accounts";
import { actionOf, isManagedAstra, textIn } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { createOf, createsIn, isLeft, isPair, keyOf, type Create, type Left, type Pair } from "./creates";
import { pairCredentials } from "./credentials";
import { findGuesses, type Guess } from "./guesses";

export interface Pairing {
  readonly pairs: Pair[];
  /** The pairs that hold only if a cluster or credential is the one that the code means, by that guess. */
  readonly guessed: Map<Guess, Pair[]>;
  readonly left: Left[];
  /** The creates that describe nothing in Astra. */
  readonly missing: Create[];
}

/**
 * Whether the create may describe an existing object, though the plan does not know its identity. That happens behind a
 * look-up that is put off. If the identity is unknown because the parent is new, the object is new too.
 */
function isUndecided({ stack, resource, type, planned }: Create, mayHide: boolean): boolean {
  if (type.recognition.identify(planned) !== undefined) return false;
  const hasNewParent = Object.keys(type.catalog.references ?? {}).some((name) => {
    const target =
      planned[name] === UNKNOWN &&
      (stack.referencedBy(resource, name) ?? stack.configuration.guessTargetOf(resource, name));
    return target && isManagedAstra(target);
  });
  return mayHide && !hasNewParent;
}

/** `held` has the `TYPE ID` of each object that a state of the project holds. */
async function match(
  create: Create,
  context: Context,
  held: ReadonlySet<string>,
): Promise<Pair | Left | Create> {
  const { type, planned } = create;
  const described = await findDescribed(type, planned, context);
  const candidates = described.filter(({ id }) => !held.has(keyOf(type.name, id)));
  const [live, another] = candidates;
  if (another) return { ...create, reason: "ambiguous", candidates };
  // Every match is held by another resource, or there is none. If Astra allows two such objects, the create may add one.
  if (!live)
    return described.length > 0 && type.recognition.unique
      ? { ...create, reason: "held", candidates: described }
      : create;
  if (wouldBeReplaced(type.schema, planned, live).length > 0)
    return { ...create, reason: "replaced", candidates };
  return { ...create, context, live, differences: differingInputs(type.schema, planned, live) };
}

/** If several creates match one object, the only exact match wins. Otherwise all of them are left. */
function settle(claims: readonly Pair[]): Create[] {
  if (claims.length === 1) return [...claims];
  const [exact, another] = claims.filter(({ differences }) => differences.length === 0);
  if (exact && !another) return claims.map((it) => (it === exact ? it : createOf(it)));
  return claims.map((it): Left => ({ ...createOf(it), reason: "contested", candidates: [it.live] }));
}

/**
 * The plan gave each create the id of its match, and passed that id on to its children. So a child is no surer than its
 * parent: it is left if the parent is left, and it is a guess if the parent is.
 */
function sortByCertainty(all: readonly Create[], guessedIds: ReadonlyMap<string, Guess>): Pairing {
  const leftIds = new Set<string>();
  const guesses = new Map(guessedIds);
  const result: Pairing = { pairs: [], guessed: new Map(), left: [], missing: [] };
  const leave = (it: Left): void => {
    result.left.push(it);
    if (typeof it.planned.id === "string") leftIds.add(it.planned.id);
  };
  // The catalog has each type after those that it refers to.
  for (const it of all.toSorted((left, right) => catalog.indexOf(left.type) - catalog.indexOf(right.type))) {
    const parentIds = Object.keys(it.type.catalog.references ?? {}).map((name) =>
      String(it.planned[name]).toLowerCase(),
    );
    if (isLeft(it)) leave(it);
    else if (!isPair(it)) result.missing.push(it);
    else if (parentIds.some((id) => leftIds.has(id)))
      leave({ ...createOf(it), reason: "parent", candidates: [it.live] });
    else {
      const id = String(it.live.id);
      // A cluster that its own name confirms does not depend on what the plan guessed for its credential.
      const guess = [id, ...(it.hints.isNamed ? [] : parentIds)].map((one) => guesses.get(one)).find(Boolean);
      if (guess) {
        guesses.set(id, guess);
        result.guessed.set(guess, [...(result.guessed.get(guess) ?? []), it]);
      } else result.pairs.push(it);
    }
  }
  return result;
}

export async function pairUp(
  stacks: readonly PlannedStack[],
  accounts: Accounts,
  held: ReadonlySet<string>,
): Promise<Pairing> {
  const contexts = new Map(
    accounts.all.map(({ api, inventory }) => [
      inventory.accountId,
      { session: new Session(api, "adopt"), warn: (): void => undefined },
    ]),
  );
  // An unknown value can turn out to be an existing object's id only if it comes from a look-up or another provider.
  const mayHide = stacks.some(({ plan }) =>
    plan.resource_changes.some((it) => !isManagedAstra(it) && actionOf(it) !== "no-op"),
  );
  const matches = await Promise.all(
    stacks.flatMap(createsIn).map(async (create): Promise<Pair | Left | Create> => {
      const { stack, resource, planned } = create;
      const context = contexts.get(textIn(planned, "account_id") ?? accounts.accountOf(stack, resource));
      const provider = stack.configuration.blockOf(resource)?.provider_config_key ?? "";
      if (!context || hasInstances(stack.plan, provider))
        return { ...create, reason: "account", candidates: [] };
      const found = await match(create, context, held);
      return found === create && isUndecided(create, mayHide)
        ? { ...create, reason: "unknown", candidates: [] }
        : found;
    }),
  );
  const claims = groupBy(matches.filter(isPair), ({ type, live }) => keyOf(type.name, live.id));
  const settled = [...matches.filter((it) => !isPair(it)), ...[...claims.values()].flatMap(settle)];
  const all = await pairCredentials(settled, held);
  return sortByCertainty(all, findGuesses(all, accounts, held));
}
