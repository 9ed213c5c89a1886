import type { Context, Proposal, Resource } from "./definitions";
import { Refusal, toDiagnostic } from "./diagnostics";
import { overlay, sameMeaning } from "./equality";
import { forcingNames, type Attribute, type Schema } from "./schema";
import { hasUnknown, mapFields, UNKNOWN, type Fields } from "./values";
import { withoutWriteOnly } from "./write-only";

export interface PlanInput extends Pick<Proposal<Schema>, "state" | "isNewId"> {
  readonly prior: Fields | null;
  readonly config: Fields | null;
  /** The note from the refresh. In the second half of a replacement, it is the note from the first half. */
  readonly note: Fields;
}

export interface PlanResult {
  readonly planned: Fields | null;
  readonly replace: readonly string[];
  readonly note: Fields;
}

function propose(attribute: Attribute, configured: unknown, prior: unknown, exists: boolean): unknown {
  if (configured === null && (attribute.presence === "computed" || attribute.presence === "inferred")) {
    return exists ? prior : UNKNOWN;
  }
  const wanted = configured ?? attribute.default ?? null;
  const comparable = wanted !== null && prior !== null && !hasUnknown(wanted);
  return comparable && sameMeaning(attribute, prior, wanted) ? prior : wanted;
}

async function checkSentValues(
  schema: Schema,
  planned: Fields,
  changes: (name: string) => boolean,
  { warn }: Context<unknown>,
): Promise<void> {
  for (const [name, attribute] of Object.entries(schema)) {
    if (!attribute.checkSent || planned[name] === null || hasUnknown(planned[name])) continue;
    try {
      await attribute.checkSent(planned[name]);
    } catch (error) {
      const { summary, detail, path } = toDiagnostic(error, [name]);
      if (changes(name)) throw new Refusal(summary, detail, path);
      warn(`${summary}, which the server already holds`, detail, path);
    }
  }
}

async function planDestroy<Session>(
  resource: Resource<Schema, Session>,
  { prior, note: refreshNote }: PlanInput,
  base: Context<Session>,
): Promise<PlanResult> {
  const context = { ...base, note: {} };
  // Terraform does not promise to refresh an object before it plans to destroy it.
  const reported = prior && resource.planDelete && (await resource.read(prior, context));
  if (reported) {
    const values = { prior: overlay(resource.schema, prior, reported), stored: prior, successor: null };
    await resource.planDelete?.({ causes: [], refreshNote, ...values }, context);
  }
  return { planned: null, replace: [], note: context.note };
}

export async function planChange<Session>(
  resource: Resource<Schema, Session>,
  input: PlanInput,
  base: Context<Session>,
): Promise<PlanResult> {
  const { schema } = resource;
  const { prior, config, state, isNewId } = input;
  if (!config) return planDestroy(resource, input, base);

  const note: Fields = prior ? { hadPrior: true } : { ...input.note };
  const context = { ...base, note };
  const planned = mapFields(schema, (attribute, name) =>
    propose(attribute, config[name], prior?.[name] ?? null, prior !== null),
  );
  const changes = (name: string): boolean => {
    const attribute = schema[name];
    if (!prior || !attribute) return true;
    return hasUnknown(planned[name]) || !sameMeaning(attribute, prior[name], planned[name]);
  };
  await checkSentValues(schema, planned, changes, context);
  const required = new Set<string>();
  const findCauses = (): string[] => [
    ...new Set([...required, ...forcingNames(schema, prior ?? {}).filter(changes)]),
  ];
  // A value that is not known yet is often the one that the object has already.
  const isReplaced = (): boolean =>
    prior !== null && (required.size > 0 || findCauses().some((name) => !hasUnknown(planned[name])));
  await resource.plan?.(
    {
      config,
      prior,
      planned,
      replacing: !prior && note.hadPrior === true,
      refreshNote: prior ? input.note : {},
      changes,
      state,
      isNewId,
      isReplaced,
      requireReplacement: (name) => void required.add(name),
    },
    context,
  );
  const result = (replace: string[] = []): PlanResult => ({
    planned: withoutWriteOnly(schema, planned),
    replace,
    note,
  });
  if (!prior) return result();

  const changed = Object.keys(schema).filter(changes);
  for (const [name, attribute] of Object.entries(schema))
    if (attribute.changesWith?.some((it) => changed.includes(it))) planned[name] = UNKNOWN;
  const causes = findCauses();
  if (causes.length === 0) return result();
  if (!isReplaced()) {
    resource.planUndecided?.(causes, context);
    return result();
  }
  const deletion = { causes, prior, stored: prior, successor: planned, refreshNote: input.note };
  await resource.planDelete?.(deletion, context);
  return result(causes);
}
