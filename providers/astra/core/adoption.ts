// Finds the object in Astra that a planned create describes. In the plan that "cdktf-astra adopt" makes, such a create gets
// that object's id. Terraform then carries the id to whatever refers to it, through any expression, module or output.
import type { Proposal } from "../../plugin/definitions";
import { differingNames } from "../../plugin/equality";
import { forcingNames, isInput, type Schema } from "../../plugin/schema";
import { ifKnown, UNKNOWN, type Fields } from "../../plugin/values";
import { noneIfFeatureIsOff } from "../api/errors";
import { groupBy } from "../api/group-by";
import type { Recognition } from "./recognition";
import { runState, Session, type Context } from "./session";

export interface Adoptable {
  readonly name: string;
  readonly schema: Schema;
  readonly recognition: Recognition<Schema>;
  /** The id of an object that the create describes in another way, for when none has its identity. */
  findOtherwise?(planned: Fields, context: Context): Promise<string | undefined>;
}

/** By type and parent: the objects in Astra, by their identity. */
const indexesIn = runState(() => new Map<string, Promise<Map<string | undefined, Fields[]>>>());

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
  const indexes = indexesIn(context.session);
  const place = `${type.name} ${ifKnown(type.recognition.parentOf?.(planned)) ?? ""}`;
  const all = (): Promise<readonly Fields[]> => list(context.session, planned).catch(noneIfFeatureIsOff);
  if (identity !== undefined && !indexes.has(place))
    indexes.set(
      place,
      all().then((it) => groupBy(it, identify)),
    );
  const found = (identity !== undefined && (await indexes.get(place))?.get(identity)) || [];
  const otherId = found.length === 0 && (await type.findOtherwise?.(planned, context));
  if (otherId) return (await all()).filter(({ id }) => id === otherId);
  const exact = found.filter((it) => differingInputs(type.schema, planned, it).length === 0);
  return exact.length > 0 ? exact : found;
}

export async function planAdoption(
  type: Adoptable,
  { config, planned }: Proposal<Schema>,
  context: Context,
): Promise<void> {
  const [match, another] = await findDescribed(type, planned, context);
  if (!match || another || wouldBeReplaced(type.schema, planned, match).length > 0) return;
  for (const name of Object.keys(match))
    if (config[name] === null && planned[name] === UNKNOWN) planned[name] = match[name];
}

/** The checks of an ordinary plan would refuse each create for the very reason that it is adopted, so they get no connection. */
export const offlineIn = runState((session) => new Session(undefined, session.forReport));
