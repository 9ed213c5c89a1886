// Pairs each object that a plan would create with the one in Astra that it describes, or says why it has none.
import { groupBy } from "../../../providers/astra/api/group-by";
import { catalog, typeNamed, type AstraType } from "../../../providers/astra/catalog";
import { differingInputs, findDescribed, wouldBeReplaced } from "../../../providers/astra/core/adoption";
import { Session, type Context } from "../../../providers/astra/core/session";
import { mapFields, UNKNOWN } from "../../../providers/plugin/values";
import { hasInstances, type Accounts } from "../account/accounts";
import {
  actionOf,
  isManagedAstra,
  isMarked,
  textIn,
  type Fields,
  type ResourceChange,
} from "../engine/plan-json";
import type { PlannedStack } from "../engine/planned-stack";

export interface Create {
  readonly stack: PlannedStack;
  readonly resource: ResourceChange;
  readonly type: AstraType;
  readonly planned: Fields;
}

export interface Pair extends Create {
  readonly context: Context;
  readonly live: Fields;
  /** The inputs that the next apply will change. */
  readonly differences: readonly string[];
}

export interface Left extends Create {
  readonly reason: "ambiguous" | "contested" | "held" | "replaced" | "parent" | "unknown" | "account";
  readonly candidates: readonly Fields[];
}

export interface Pairing {
  readonly pairs: Pair[];
  readonly left: Left[];
  /** Those that describe nothing in Astra. */
  readonly missing: Create[];
}

const keyOf = (type: string, id: unknown): string => `${type} ${String(id).toLowerCase()}`;

function createsIn(stack: PlannedStack): Create[] {
  return stack.plan.resource_changes.flatMap((resource) => {
    const type = isManagedAstra(resource) && actionOf(resource) === "create" && typeNamed(resource.type);
    if (!type) return [];
    const { after, after_unknown: unknown } = resource.change;
    const planned = mapFields(type.schema, (_, name) =>
      isMarked(unknown[name]) ? UNKNOWN : (after?.[name] ?? null),
    );
    return { stack, resource, type, planned };
  });
}

/** Whether the create's identity is unknown for another reason than a parent that Astra lacks, as behind a look-up that is put off. */
function isUndecided({ stack, resource, type, planned }: Create, mayHide: boolean): boolean {
  if (type.recognition.identify(planned) !== undefined) return false;
  const hasNewParent = Object.keys(type.catalog.references ?? {}).some((name) => {
    const target = planned[name] === UNKNOWN && stack.referencedBy(resource, name);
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
  // Where Astra takes a second object, a create beside one that is held is really missing.
  if (!live)
    return described.length > 0 && type.recognition.unique
      ? { ...create, reason: "held", candidates: described }
      : create;
  if (wouldBeReplaced(type.schema, planned, live).length > 0)
    return { ...create, reason: "replaced", candidates };
  return { ...create, context, live, differences: differingInputs(type.schema, planned, live) };
}

/** Of several creates that describe one object, only one that has all its values, while the others have not, is that object. */
function settle(claims: readonly Pair[]): (Pair | Left | Create)[] {
  const exact = claims.filter(({ differences }) => differences.length === 0);
  if (claims.length === 1) return [...claims];
  return claims.map(({ context, live, differences, ...create }) => {
    if (exact.length !== 1) return { ...create, reason: "contested", candidates: [live] };
    return differences.length === 0 ? { ...create, context, live, differences } : create;
  });
}

/** A credential of another name was found through a cluster's name, which only that cluster's own pair confirms. */
function isUnconfirmed({ type, planned, live }: Pair, pairs: readonly Pair[]): boolean {
  const isItsCluster = (it: Pair): boolean =>
    it.type.name === "astra_cluster" && it.live.credential_id === live.id;
  return type.name === "astra_credential" && planned.name !== live.name && !pairs.some(isItsCluster);
}

const isPair = (it: Create): it is Pair => "live" in it;
const isLeft = (it: Create): it is Left => "reason" in it;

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
  // Only a look-up or another provider gives an unknown value that may turn out to be an existing object.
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
  const paired = settled.filter(isPair);

  // The plan gave a contested object's id to what refers to it. The catalog has each type after those that it refers to.
  const doubtful = new Set<string>();
  const result: Pairing = { pairs: [], left: [], missing: [] };
  for (const it of settled.sort((left, right) => catalog.indexOf(left.type) - catalog.indexOf(right.type))) {
    const { stack, resource, type, planned } = it;
    const create = { stack, resource, type, planned };
    const hasDoubtfulParent = Object.keys(type.catalog.references ?? {}).some((name) =>
      doubtful.has(String(planned[name]).toLowerCase()),
    );
    if (isLeft(it)) result.left.push(it);
    else if (!isPair(it) || isUnconfirmed(it, paired)) result.missing.push(create);
    else if (hasDoubtfulParent) result.left.push({ ...create, reason: "parent", candidates: [it.live] });
    else result.pairs.push(it);
    if (result.left.at(-1)?.resource === resource && typeof planned.id === "string") doubtful.add(planned.id);
  }
  return result;
}
