// Finds what a POST created after its reply was lost. Each POST carries a random label, but Astra may not keep labels.
import { createHash } from "node:crypto";
import { listSome } from "../text/wording";
import { AstraError } from "./errors";
import type { Item, Kind } from "./wire/kind";
import { writeIdOf } from "./wire/labels";

/** How far from the time of the POST its object may seem to be created, given retries and two different clocks. */
const WINDOW_MS = 10 * 60_000;

export class UnrecognisedCreateError extends AstraError {}

function likenessOf({ twinsShare = [] }: Kind<Item>, fields: object): string {
  const values = twinsShare.map(
    (name) => (fields as Record<string, string | number | undefined>)[name] ?? "",
  );
  return createHash("sha256").update(values.join("\n").toLowerCase()).digest("hex").slice(0, 12);
}

/** Describes a POST in text, which state can keep for the next run. Release 0.2.0 kept only the write id. */
export const describeWrite = (kind: Kind<Item>, writeId: string, body: object): string =>
  `${writeId}:${Date.now()}:${likenessOf(kind, body)}`;

/** Deleting is no advice for every kind: Astra deletes a local user along with their last role binding. */
const adviceFor = ({ noun, isShownOnce }: Kind<Item>): string =>
  isShownOnce
    ? `If that is the one, nobody has its value. Delete that ${noun} in Astra, and apply again.`
    : 'If that is the one, run "terraform state rm ADDRESS", which deletes nothing, and import it by that id.';

/** Returns the objects that have the write's label. It throws if one without a label may be the write's all the same. */
export function pickCreated<T extends Item>(
  kind: Kind<T>,
  all: readonly T[],
  write: string,
  name: string,
): T[] {
  const [writeId, sentAt, likeness] = write.split(":");
  const keepsLabels = all.some((item) => writeIdOf(item) !== undefined);
  // Astra itself refuses the second create of a kind that it cannot have twice.
  if (keepsLabels || !kind.twinsShare) return all.filter((item) => writeIdOf(item) === writeId);
  const isNew = ({ metadata }: T): boolean =>
    !(Math.abs(metadata.creationTimestamp - Number(sentAt)) > WINDOW_MS);
  const suspects = all.filter((item) => isNew(item) && likenessOf(kind, item) === likeness);
  if (suspects.length === 0) return [];
  throw new UnrecognisedCreateError(
    `Astra may have created the ${kind.noun} ${name}`,
    `The reply to its create was lost, and Astra has kept no label that would identify it. Look in Astra for a ${kind.noun} with this id, which is like it and as old:${listSome(suspects.map(({ id }) => id))}\n\n${adviceFor(kind)} If it is someone else's, run only "terraform state rm ADDRESS".`,
  );
}
