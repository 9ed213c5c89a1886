import { Refusal } from "../../../plugin/diagnostics";
import { differingNames, overlay } from "../../../plugin/equality";
import { isInput, type Schema, type Values } from "../../../plugin/schema";

interface Versions<S extends Schema> {
  readonly prior: Values<S>;
  readonly planned: Values<S>;
  /** What the server holds now. */
  readonly reported: Partial<Values<S>>;
}

export interface Merged<S extends Schema> {
  readonly values: Values<S>;
  /** Whether the server still lacks any planned change. */
  readonly pending: boolean;
}

/**
 * Works out what an update should send, so that it changes only what the plan changes. A field that someone edited
 * after the plan keeps their value. If the plan changes that same field, this throws and nothing is written. The fields in
 * `oneValue` count as a single field.
 */
export function mergeWithLive<S extends Schema>(
  schema: S,
  subject: string,
  { prior, planned, reported }: Versions<S>,
  oneValue: readonly string[] = [],
): Merged<S> {
  const current = overlay(schema, prior, reported);
  const edited = differingNames(schema, prior, planned).filter(
    (name) => schema[name] && isInput(schema[name]),
  );
  const changing = edited.some((name) => oneValue.includes(name)) ? [...edited, ...oneValue] : edited;
  const pending = differingNames(schema, current, planned).filter(
    (name) => name in reported && changing.includes(name),
  );
  const contested = differingNames(schema, prior, current).find((name) => pending.includes(name));
  if (contested) {
    throw new Refusal(
      `The ${subject} changed after the plan was made`,
      `Someone else set ${contested} to ${JSON.stringify(current[contested])}, and that was not overwritten. Run plan again to review it.`,
      [contested],
    );
  }
  const untouched = Object.keys(reported).filter((name) => !changing.includes(name));
  const values = { ...planned, ...Object.fromEntries(untouched.map((name) => [name, current[name]])) };
  return { values, pending: pending.length > 0 };
}
