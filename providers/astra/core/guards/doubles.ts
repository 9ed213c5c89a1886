// Astra lets some objects exist twice, such as certificates and schedules. So it never refuses a create that doubles one.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { isMadeByTerraform } from "../../api/wire/labels";
import { differingInputs, findDescribed, type Adoptable } from "../adoption";
import type { CatalogEntry } from "../catalog/entry";
import type { Context } from "../session";
import { adoptionAdvice } from "../store/find";

export interface Doubling extends Adoptable {
  readonly catalog: Pick<CatalogEntry, "kind">;
  /** Set if a create never adds an object, or if the type has a warning of its own. */
  readonly skipsDoubleCheck?: true;
}

async function findDoubled(
  type: Doubling,
  { planned, state }: Proposal<Schema>,
  context: Context,
): Promise<Fields | undefined> {
  for (const live of await findDescribed(type, planned, context)) {
    if (state.get(live.id)) continue;
    if (differingInputs(type.schema, planned, live).length === 0) return live;
    // State is known only as far as Terraform has planned. An object with other values that a stack made is likely a
    // sibling, such as a second daily schedule.
    const collection = context.session.api.of(type.catalog.kind, type.recognition.parentOf?.(live));
    const item = await collection.cached.get(String(live.id));
    if (item && !isMadeByTerraform(item)) return live;
  }
  return undefined;
}

export async function warnOfDouble(
  type: Doubling,
  proposal: Proposal<Schema>,
  context: Context,
): Promise<void> {
  const { session, warn } = context;
  const { noun, unique, sharesId } = type.recognition;
  if (proposal.prior || proposal.replacing || !session.connected || session.hasWritten) return;
  if (unique || sharesId || type.skipsDoubleCheck) return;
  const live = await findDoubled(type, proposal, context).catch(ignoreAstraError);
  if (!live) return;
  warn(
    `Astra already has the ${noun} ${type.recognition.nameOf(live)}`,
    `This plan creates a second one. Later changes in your code would leave the first as it is.\n\n${adoptionAdvice(type.name, String(live.id))}`,
  );
}
