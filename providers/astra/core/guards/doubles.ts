// Astra lets some objects exist twice, such as certificates and schedules. So it never refuses a create that doubles one.
import type { Proposal } from "../../../plugin/definitions";
import type { Schema } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { isMadeByTerraform } from "../../api/wire/labels";
import { quote } from "../../inputs/input-error";
import { differingInputs, findDescribed, type Adoptable } from "../adoption";
import type { CatalogEntry } from "../catalog/entry";
import type { Context } from "../session";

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
    // State is known only as far as Terraform has planned, and lacks the old half of a create_before_destroy. So an object
    // that a stack made counts only if it has the planned values, and is not of a kind that gets rotated that way.
    const isSame = differingInputs(type.schema, planned, live).length === 0;
    if (isSame && !type.catalog.kind.isShownOnce) return live;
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
    `This plan creates a second one. That is as it should be if this stack manages the first, as another resource or as the one that is replaced.\n\nOtherwise later changes in your code would leave the first as it is. To manage it instead, run "cdktf-astra adopt", or import it by the id ${quote(String(live.id))}.`,
  );
}
