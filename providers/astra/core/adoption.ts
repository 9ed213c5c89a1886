// Finds the object in Astra that a planned create describes. In the plan that "cdktf-astra adopt" makes, such a create gets
// that object's id. Terraform then carries the id to whatever refers to it, through any expression, module or output.
import type { Proposal } from "../../plugin/definitions";
import { differingNames } from "../../plugin/equality";
import { forcingNames, isInput, type Schema } from "../../plugin/schema";
import { ifKnown, UNKNOWN, type Fields } from "../../plugin/values";
import { noneIfFeatureIsOff } from "../api/errors";
import { groupBy } from "../api/group-by";
import { SharedAnswers } from "../api/shared-answers";
import type { Recognition } from "./recognition";
import { runState, Session, type Context } from "./session";

/** The summary of the warning that carries a create's hints to the command, as JSON. */
export const MATCHING_HINTS_WARNING = "What adopt needs to know";

export interface MatchingHints {
  /** For a credential: what its kubeconfig calls the cluster. */
  readonly kubeconfigName?: string;
  /** For a cluster: whether the code gives it a name. */
  readonly isNamed?: boolean;
}

export interface Adoptable {
  readonly name: string;
  readonly schema: Schema;
  readonly recognition: Recognition<Schema>;
  /** A second search, used if the first match is missing or would be replaced. It returns the object's id. */
  findOtherwise?(planned: Fields, context: Context): Promise<string | undefined>;
  /**
   * The id of an object that the create may describe, for when all else finds none. It only lets the plan go on to what
   * refers to the create. The command pairs nothing by it.
   */
  guess?(planned: Fields, context: Context): Promise<string | undefined>;
  /** What the command needs to judge a pair, and a plan's JSON does not show. It must hold no secret. */
  matchingHintsOf?(proposal: Proposal<Schema>, context: Context): Promise<MatchingHints> | MatchingHints;
}

/** By type and parent: the objects in Astra, by their identity. */
const indexesIn = runState(() => new SharedAnswers<string, Map<string | undefined, Fields[]>>());

/** The inputs that are known in the plan, that Astra reports, and that differ. */
export const differingInputs = (schema: Schema, planned: Fields, live: Fields): string[] =>
  differingNames(schema, planned, live).filter(
    (name) => schema[name] && isInput(schema[name]) && name in live && ifKnown(planned[name]) !== undefined,
  );

export const wouldBeReplaced = (schema: Schema, planned: Fields, live: Fields): string[] =>
  differingInputs(schema, planned, live).filter((name) => forcingNames(schema, live).includes(name));

/** The objects with the planned identity. Of several, those that also have all the planned values, if any has. */
export async function findDescribed(type: Adoptable, planned: Fields, context: Context): Promise<Fields[]> {
  const { identify, list } = type.recognition;
  const identity = identify(planned);
  const place = `${type.name} ${ifKnown(type.recognition.parentOf?.(planned)) ?? ""}`;
  const index = async (): Promise<Map<string | undefined, Fields[]>> =>
    groupBy(await list(context.session, planned).catch(noneIfFeatureIsOff), identify);
  const found =
    (identity !== undefined && (await indexesIn(context.session).get(place, index)).get(identity)) || [];
  const mustBeReplaced = (live: Fields): boolean => wouldBeReplaced(type.schema, planned, live).length > 0;
  const otherId = found.every(mustBeReplaced) && (await type.findOtherwise?.(planned, context));
  if (otherId) return findById(type, otherId, planned, context);
  const exact = found.filter((it) => differingInputs(type.schema, planned, it).length === 0);
  return exact.length > 0 ? exact : found;
}

export async function findById(
  type: Adoptable,
  id: unknown,
  planned: Fields,
  { session }: Context,
): Promise<Fields[]> {
  return id ? (await type.recognition.list(session, planned)).filter((it) => it.id === id) : [];
}

export async function planAdoption(
  type: Adoptable,
  proposal: Proposal<Schema>,
  context: Context,
): Promise<void> {
  const { config, planned } = proposal;
  if (type.matchingHintsOf)
    context.warn(MATCHING_HINTS_WARNING, JSON.stringify(await type.matchingHintsOf(proposal, context)));
  const described = await findDescribed(type, planned, context);
  const [match, another] =
    described.length > 0
      ? described
      : await findById(type, await type.guess?.(planned, context), planned, context);
  if (!match || another || wouldBeReplaced(type.schema, planned, match).length > 0) return;
  for (const name of Object.keys(match))
    if (config[name] === null && planned[name] === UNKNOWN) planned[name] = match[name];
}

/** The checks of an ordinary plan would refuse each create for the very reason that it is adopted, so they get no connection. */
export const offlineIn = runState((session) => new Session(undefined, session.forReport));
