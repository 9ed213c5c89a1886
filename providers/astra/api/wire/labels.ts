import { isReservedLabel } from "../../inputs/checks";

export interface Label {
  readonly name: string;
  readonly value: string;
}

export interface Labelled {
  readonly metadata: { readonly labels: readonly Label[] };
}

/** Holds a random value that identifies one write, so that its effect can be recognised later. */
export const WRITE_ID_LABEL = "cdktf-astra-control/write-id";

/** Holds a random value that names the resource which last took the object over. State has the same value. */
export const CLAIM_LABEL = "cdktf-astra-control/claim";

/**
 * Marks a role binding that Terraform destroyed, but that stays in Astra. The value is the role that it was left with.
 * Release 0.2.0 also put it on apps, schedules, hooks, scripts and buckets.
 */
export const PARKED_LABEL = "cdktf-astra-control/parked";

/** Release 0.2.0 put the id of a credential that it had destroyed in this label, on whatever still used the credential. */
export const PARKED_CREDENTIAL_LABEL = "cdktf-astra-control/parked-credential";

/** Holds an app's `delete_backups`, for the plans of other resources. Release 0.1.0 did not write it. */
export const DELETE_BACKUPS_LABEL = "cdktf-astra-control/delete-backups";

/** Holds the id of the app that a replication relationship was created for. A reversal or failover cannot change it. */
export const REPLICATED_APP_LABEL = "cdktf-astra-control/replicated-app";

/** Holds a relationship's `delete_destination_data`. It is on the transfer schedule, since a relationship takes no PUT. */
export const DELETE_DESTINATION_DATA_LABEL = "cdktf-astra-control/delete-destination-data";

/** Marks what `cdktf-astra restore` made. It is `pending` on a user who has yet to be disabled. */
export const RESTORED_LABEL = "cdktf-astra-control/restored";

/** Marks a token that one Terraform run made for itself, and deletes when it ends. */
export const EPHEMERAL_LABEL = "cdktf-astra-control/ephemeral";

/** Marks a user who was created with `first_password_seed`. */
export const SEEDED_LABEL = "cdktf-astra-control/seeded";

export const labelOf = (item: Labelled, label: string): string | undefined =>
  item.metadata.labels.find(({ name }) => name === label)?.value;

export const writeIdOf = (item: Labelled): string | undefined => labelOf(item, WRITE_ID_LABEL);

export const hasParkedLabel = (item: Labelled): boolean => labelOf(item, PARKED_LABEL) !== undefined;

export const isEphemeral = (item: Labelled): boolean => labelOf(item, EPHEMERAL_LABEL) !== undefined;

export const isSeeded = (item: Labelled): boolean => labelOf(item, SEEDED_LABEL) !== undefined;

export const claimOf = (item: Labelled): string | null => labelOf(item, CLAIM_LABEL) ?? null;

export const isMadeByTerraform = (item: Labelled): boolean =>
  Boolean(claimOf(item) ?? (writeIdOf(item) && !labelOf(item, RESTORED_LABEL)));

/** Whether another resource has taken the object over from the one whose state has `claim`. */
export const isSuperseded = (claim: unknown, item: Labelled): boolean =>
  ![null, claim].includes(claimOf(item));

/** A `null` removes a hidden label. */
export type LabelEdits = Readonly<Record<string, string | null>>;

export const userLabels = (item: Labelled): Record<string, string> =>
  Object.fromEntries(
    item.metadata.labels.filter(({ name }) => !isReservedLabel(name)).map(({ name, value }) => [name, value]),
  );

/** A PUT replaces all labels, so the hidden ones of `live` are sent back with the user's. */
export function metadataFor(labels: LabelEdits, live?: Labelled): Labelled["metadata"] {
  const hidden = live?.metadata.labels.filter(({ name }) => isReservedLabel(name) && !(name in labels)) ?? [];
  const given = Object.entries(labels).flatMap(([name, value]) => (value === null ? [] : { name, value }));
  return { labels: [...hidden, ...given] };
}
