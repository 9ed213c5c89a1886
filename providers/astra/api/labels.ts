import { isReservedLabel } from "../inputs/checks";

export interface Label {
  readonly name: string;
  readonly value: string;
}

export interface Labelled {
  readonly metadata: { readonly labels: readonly Label[] };
}

/** Holds a random value that identifies one write, so that its effect can be recognised later. */
export const WRITE_ID_LABEL = "cdktf-astra-control/write-id";

export const writeIdOf = (item: Labelled): string | undefined =>
  item.metadata.labels.find(({ name }) => name === WRITE_ID_LABEL)?.value;

export const userLabels = (item: Labelled): Record<string, string> =>
  Object.fromEntries(
    item.metadata.labels.filter(({ name }) => !isReservedLabel(name)).map(({ name, value }) => [name, value]),
  );

/** A PUT replaces all labels, so the hidden ones of `live` are sent back with the user's. */
export function metadataFor(labels: Readonly<Record<string, string>>, live?: Labelled): Labelled["metadata"] {
  const hidden = live?.metadata.labels.filter(({ name }) => isReservedLabel(name) && !(name in labels)) ?? [];
  return { labels: [...hidden, ...Object.entries(labels).map(([name, value]) => ({ name, value }))] };
}
