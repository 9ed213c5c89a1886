import type { ApplyContext, Context, Resource } from "./definitions";
import { Refusal } from "./diagnostics";
import { differingNames, overlay } from "./equality";
import { isInput, type Schema } from "./schema";
import { deadlineFor } from "./timeouts";
import { hasUnknown, mapFields, unknownAsNull, type Fields } from "./values";
import { withoutWriteOnly, withWriteOnly } from "./write-only";

export interface ApplyInput {
  readonly prior: Fields | null;
  readonly planned: Fields | null;
  readonly config: Fields | null;
  readonly note: Fields;
  readonly deposed: boolean;
}

export interface ApplyResult {
  readonly state: Fields | null;
  readonly failure?: unknown;
}

/** Inputs that the plan set, and that the server then reported otherwise. */
function ignoredInputs(schema: Schema, prior: Fields | null, planned: Fields, actual: Fields): string[] {
  const sent = prior ? differingNames(schema, prior, planned) : Object.keys(schema);
  return differingNames(schema, planned, actual).filter((name) => {
    const attribute = schema[name];
    return attribute && isInput(attribute) && sent.includes(name) && !hasUnknown(planned[name]);
  });
}

function describeIgnored(names: readonly string[], planned: Fields, actual: Fields): string {
  const lines = names.map(
    (name) => `${name} should be ${JSON.stringify(planned[name])} but is ${JSON.stringify(actual[name])}.`,
  );
  return `${lines.join("\n")}\nUse the server's value in the configuration, or change it on the server.`;
}

/** One create, update or delete. */
export async function applyChange<Session>(
  resource: Resource<Schema, Session>,
  { prior, planned, config, note, deposed }: ApplyInput,
  base: Context<Session>,
): Promise<ApplyResult> {
  const { schema } = resource;
  const wanted = unknownAsNull(planned ?? {}) as Fields;
  let progress = prior;
  const context: ApplyContext<Schema, Session> = {
    ...base,
    note,
    deposed,
    deadline: deadlineFor(planned ? (prior ? "update" : "create") : "delete", planned ?? prior ?? {}),
    checkpoint: (values) => {
      progress = values && withoutWriteOnly(schema, overlay(schema, progress ?? wanted, values));
    },
  };

  try {
    if (!planned) {
      if (prior) await resource.delete(prior, context);
      return { state: null };
    }
    const input = withWriteOnly(schema, wanted, config);
    const reported = await (prior ? resource.update(input, prior, context) : resource.create(input, context));
    const actual = withoutWriteOnly(schema, overlay(schema, wanted, reported));

    const ignored = ignoredInputs(schema, prior, planned, actual);
    if (ignored.length > 0) {
      const summary = "The server did not keep a value";
      const detail = describeIgnored(ignored, planned, actual);
      if (prior) return { state: actual, failure: new Refusal(summary, detail, ignored.slice(0, 1)) };
      // An error would taint an object that is otherwise sound.
      base.warn(summary, detail, ignored.slice(0, 1));
    }
    // Terraform insists on the planned value wherever one was known; the next refresh shows any movement.
    return { state: mapFields(planned, (value, name) => (hasUnknown(value) ? actual[name] : value)) };
  } catch (error) {
    return { state: progress, failure: error };
  }
}
