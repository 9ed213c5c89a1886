// Terraform reveals a deletion in five different ways: a removal, an edit, a possible edit, -replace and a taint. This
// file turns each of them into one call of the type's `planCascade`.
import type { Deletion, Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import { UNKNOWN, type Fields } from "../../../plugin/values";
import { knownId } from "../attributes";
import type { CatalogEntry } from "../catalog/entry";
import type { PlanContext, Resource } from "../session";
import type { Recognition } from "../store/recognition";
import {
  isDeletedByPlan,
  recordDeletion,
  relayParentsAnnouncement,
  type PlannedDeletion,
  type Named,
} from "./cascade";

export interface Replaceable extends Pick<Resource, "planDelete"> {
  readonly catalog: Pick<CatalogEntry, "noun" | "references">;
  readonly recognition?: Recognition<Schema>;
  /**
   * Runs whenever a plan deletes an object or may do so, also under -replace and for a taint. It must name what Astra
   * deletes along with the object, and refuse what is sure to fail.
   */
  planCascade?(deletion: PlannedDeletion, context: PlanContext): Promise<void>;
}

const named = ({ recognition }: Replaceable, values: Fields): Named => ({
  id: String(values.id),
  name: recognition?.nameOf(values) ?? "",
});

const announceDeletion = (
  type: Replaceable,
  deletion: PlannedDeletion,
  context: PlanContext,
): Promise<void> => recordDeletion(deletion, context, (own) => type.planCascade?.(deletion, own));

/** `tainted` is the object in state that this create is about to replace, if any. */
export async function planReplacement(
  type: Replaceable & Pick<Resource, "schema">,
  { prior, planned, replacing, requireReplacement }: Proposal<Schema>,
  tainted: Fields | undefined,
  context: PlanContext,
): Promise<void> {
  const { session, note } = context;
  if (prior) {
    note.predecessor = named(type, prior);
    // Terraform plans a parent before its children. If this plan deletes the parent, the child's unknown parent id is
    // sure to differ, so the child must be replaced.
    for (const name of Object.keys(type.catalog.references ?? {})) {
      const parentId =
        planned[name] === UNKNOWN && type.schema[name]?.forcesReplacement && knownId(prior[name]);
      if (!parentId || !isDeletedByPlan(session, parentId)) continue;
      requireReplacement(name);
      relayParentsAnnouncement(parentId, context);
    }
  } else if (tainted) {
    await announceDeletion(
      type,
      { ...named(type, tainted), reason: "taint", causes: [], values: planned },
      context,
    );
  } else if (replacing && note.deletionIsPlanned !== true) {
    await announceDeletion(
      type,
      { ...(note.predecessor as Named), reason: "-replace", causes: [], values: planned },
      context,
    );
  }
}

/** Says what will happen if the values that are not known yet turn out to differ. Nothing is refused before that. */
async function planPossibleDeletion(
  type: Replaceable,
  deletion: PlannedDeletion,
  context: PlanContext,
): Promise<void> {
  const { noun } = type.catalog;
  const condition = `if its ${deletion.causes.join(" or ")} turns out to differ`;
  const warn = (summary: string, detail: string): void =>
    context.warn(`${summary} ${condition}`, `${detail}\nThat includes any that are added before the apply.`);
  let outcome = `this update deletes the ${noun} and creates it again`;
  try {
    await type.planCascade?.(deletion, { session: context.session, note: {}, warn });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    outcome = `the apply stops and leaves the ${noun} as it is (${error.summary})`;
  }
  context.warn(
    `This ${noun} is replaced only ${condition}`,
    `That is not known until apply. If it is what Astra holds already, the ${noun} stays. Otherwise ${outcome}.`,
  );
}

export async function planDeletion(
  type: Replaceable,
  deletion: Deletion<Schema>,
  context: PlanContext,
): Promise<void> {
  const { mode, causes, prior, successor } = deletion;
  const facts = { ...named(type, prior), causes, values: successor ?? prior };
  if (mode === "undecided") return planPossibleDeletion(type, { ...facts, reason: "possible edit" }, context);
  await type.planDelete?.(deletion, context);
  await announceDeletion(type, { ...facts, reason: successor ? "edit" : "removal" }, context);
  context.note.deletionIsPlanned = true;
  if (mode === "update")
    context.warn(
      `This ${type.catalog.noun} is replaced`,
      `Its ${causes.join(" or ")} differs, so this update deletes the ${type.catalog.noun} and creates it again.`,
    );
}
