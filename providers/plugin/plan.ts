import type { Context, Resource } from "./definitions";
import { Refusal, toDiagnostic } from "./diagnostics";
import { overlay, sameMeaning } from "./equality";
import type { Attribute, Schema } from "./schema";
import { hasUnknown, mapFields, UNKNOWN, type Fields } from "./values";
import { withoutWriteOnly } from "./write-only";

export interface PlanInput {
  readonly prior: Fields | null;
  readonly config: Fields | null;
  /** The refresh's note or, in the second half of a replacement, the first half's. */
  readonly note: Fields;
  readonly refreshedBefore: boolean;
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

function checkSentValues(
  schema: Schema,
  planned: Fields,
  changes: (name: string) => boolean,
  { warn }: Context<unknown>,
): void {
  for (const [name, attribute] of Object.entries(schema)) {
    if (!attribute.checkSent || planned[name] === null || hasUnknown(planned[name])) continue;
    try {
      attribute.checkSent(planned[name]);
    } catch (error) {
      const { summary, detail, path } = toDiagnostic(error, [name]);
      if (changes(name)) throw new Refusal(summary, detail, path);
      warn(`${summary}, which the server already holds`, detail, path);
    }
  }
}

export async function planChange<Session>(
  resource: Resource<Schema, Session>,
  { prior, config, note: earlierNote, refreshedBefore }: PlanInput,
  base: Context<Session>,
): Promise<PlanResult> {
  const { schema } = resource;
  const note: Fields = prior ? { hadPrior: true } : { ...earlierNote };
  const context = { ...base, note };
  if (!config) {
    // Terraform plans to destroy a block that was removed before it refreshes it.
    const reported = prior && resource.planDelete && (await resource.read(prior, context));
    if (reported) {
      const deletion = { prior: overlay(schema, prior, reported), stored: prior, refreshedBefore };
      await resource.planDelete?.({ ...deletion, successor: null }, context);
    }
    return { planned: null, replace: [], note };
  }

  const planned = mapFields(schema, (attribute, name) =>
    propose(attribute, config[name], prior?.[name] ?? null, prior !== null),
  );
  const changes = (name: string): boolean => {
    const attribute = schema[name];
    if (!prior || !attribute) return true;
    return hasUnknown(planned[name]) || !sameMeaning(attribute, prior[name], planned[name]);
  };
  checkSentValues(schema, planned, changes, context);
  const replace = new Set<string>();
  const requireReplacement = (name: string): void => void replace.add(name);
  const replacing = !prior && note.hadPrior === true;
  const refreshNote = prior ? earlierNote : {};
  await resource.plan?.(
    { config, prior, planned, replacing, refreshNote, changes, requireReplacement },
    context,
  );

  if (prior) {
    const changed = Object.keys(schema).filter(changes);
    for (const [name, attribute] of Object.entries(schema)) {
      if (attribute.forcesReplacement && changed.includes(name)) replace.add(name);
      if (attribute.changesWith?.some((input) => changed.includes(input))) planned[name] = UNKNOWN;
    }
    if (replace.size > 0)
      await resource.planDelete?.(
        { prior, stored: prior, successor: planned, refreshedBefore: false },
        context,
      );
  }
  return { planned: withoutWriteOnly(schema, planned), replace: [...replace], note };
}
