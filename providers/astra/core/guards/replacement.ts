// Terraform reveals a deletion in four different ways: a removal, an edit, -replace and a taint. This file
// turns each of them into one call of the type's `planCascade`.
import type { Deletion, Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import { UNKNOWN, type Fields } from "../../../plugin/values";
import { knownId } from "../attributes";
import type { CatalogEntry } from "../catalog/entry";
import { ancestorsIn, type Named } from "../note";
import type { Recognition } from "../recognition";
import {
  runState,
  type Context,
  type Deleting,
  type PlanContext,
  type Resource,
  type Session,
} from "../session";
import {
  announceCascades,
  forgetReplacement,
  isReplacedByPlan,
  recordDeletion,
  relayParentsAnnouncement,
  requireOnlyNamed,
  type PlannedDeletion,
} from "./cascade";

export interface Replaceable extends Pick<Resource, "name" | "schema" | "planDelete"> {
  readonly catalog: Pick<CatalogEntry, "noun" | "references" | "cascades">;
  readonly recognition: Recognition<Schema>;
  /**
   * Runs whenever a plan deletes an object, also under -replace and for a taint. It must announce the data that
   * Astra erases along with the object, and refuse what is sure to fail. The catalog's `cascades` are named after it.
   */
  planCascade?(deletion: PlannedDeletion, context: PlanContext): Promise<void> | void;
  /**
   * Runs during apply, once, before Terraform deletes the first child of an object that is being replaced. It must refuse if
   * the object can no longer go as planned. The context has the object's own note. The default checks the catalog's `cascades`.
   */
  requireReplaceable?(object: Named, context: Deleting): Promise<void>;
}

const named = ({ recognition }: Replaceable, values: Fields): Named => ({
  id: String(values.id),
  name: recognition.nameOf(values),
});

const announceDeletion = (
  type: Replaceable,
  deletion: PlannedDeletion,
  context: PlanContext,
): Promise<void> =>
  recordDeletion(type.name, deletion, context, async (own) => {
    await type.planCascade?.(deletion, own);
    await announceCascades(type.catalog, deletion, own);
  });

/** `tainted` is the object in state that this create is about to replace, if any. */
export async function planReplacement(
  type: Replaceable,
  { prior, planned, replacing }: Proposal<Schema>,
  tainted: Fields | undefined,
  context: PlanContext,
): Promise<void> {
  const { session, note } = context;
  if (prior) {
    note.predecessor = named(type, prior);
    forgetReplacement(session, type.name, String(prior.id));
  } else if (tainted) {
    await announceDeletion(
      type,
      { ...named(type, tainted), reason: "taint", causes: [], values: planned },
      context,
    );
  } else if (replacing && note.predecessor && !note.deletionIsPlanned) {
    await announceDeletion(
      type,
      { ...note.predecessor, reason: "-replace", causes: [], values: planned },
      context,
    );
  }
}

/** Whether the attribute is to hold the id of a parent that this plan creates, and so is sure to change. */
export function getsNewParent(
  { prior, planned, isNewId }: Proposal<Schema>,
  name: string,
  session: Session,
): boolean {
  if (planned[name] !== UNKNOWN) return false;
  // An old engine, or a function such as try(), hides that an id is new. But a parent is planned before its children.
  return isNewId(name) === true || isReplacedByPlan(session, knownId(prior?.[name]) ?? "");
}

/** Replaces an object that gets a new parent. */
export function followNewParents(
  { catalog, schema }: Replaceable,
  proposal: Proposal<Schema>,
  context: PlanContext,
): void {
  const { prior, requireReplacement } = proposal;
  if (!prior) return;
  for (const name of Object.keys(catalog.references ?? {})) {
    if (!schema[name]?.forcesReplacement || !getsNewParent(proposal, name, context.session)) continue;
    requireReplacement(name);
    relayParentsAnnouncement(knownId(prior[name]) ?? "", context);
  }
}

/** `outcome` is what the next plan shows if a value differs, such as "the replacement". */
export const planAgainAdvice = (outcome: string): string =>
  `Terraform reports "Provider produced inconsistent final plan" and blames the provider, but that is expected here. Then plan again to review ${outcome}.`;

export function warnOfUndecided(noun: string, names: readonly string[], { warn }: Context): void {
  warn(
    `This ${noun} needs a replacement if its ${names.join(" or ")} turns out to differ`,
    `The value is not known until apply. If it is the same as now, it causes no change. If it differs, the apply stops and leaves the ${noun} as it is. ${planAgainAdvice("the replacement")}`,
  );
}

export async function planDeletion(
  type: Replaceable,
  deletion: Deletion<Schema>,
  context: PlanContext,
): Promise<void> {
  const { causes, prior, successor } = deletion;
  await type.planDelete?.(deletion, context);
  await announceDeletion(
    type,
    { ...named(type, prior), causes, values: successor ?? prior, reason: successor ? "edit" : "removal" },
    context,
  );
  context.note.deletionIsPlanned = true;
}

const checksIn = runState(() => new Map<string, Promise<unknown>>());

/** Call this before a deletion. It checks each object above whose replacement is the reason for that deletion. */
export async function requireParentsReplaceable(
  types: ReadonlyMap<string, Replaceable>,
  context: Deleting,
): Promise<void> {
  const checks = checksIn(context.session);
  for (const { type, id, name, note } of ancestorsIn(context.note)) {
    const parent = types.get(type);
    if (!parent?.requireReplaceable && !parent?.catalog.cascades) continue;
    const key = `${type} ${id}`;
    const earlier = checks.get(key)?.catch(() => {
      const detail = `Another error says why the ${parent.catalog.noun} ${name} cannot be replaced now.`;
      throw new Refusal("This object was left as it is", detail);
    });
    const own = { ...context, note };
    if (!earlier)
      checks.set(
        key,
        parent.requireReplaceable?.({ id, name }, own) ?? requireOnlyNamed(parent.catalog, { id, name }, own),
      );
    await (earlier ?? checks.get(key));
  }
}
