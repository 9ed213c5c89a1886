// Adds the rules that hold for every resource type.
import type * as plugin from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import type { Item } from "../../api/wire/kind";
import { AbsentInputError, InputError } from "../../inputs/input-error";
import { offlineIn, planAdoption, type Adoptable } from "../adoption";
import type { CatalogEntry } from "../catalog/entry";
import { planAddress, planLeavingAddress } from "../guards/addresses";
import { recallAnnounced } from "../guards/cascade";
import { warnOfDouble, type Doubling } from "../guards/doubles";
import { finishDeletions, planReferences } from "../guards/in-use";
import {
  followNewParents,
  planDeletion,
  planReplacement,
  requireParentsReplaceable,
  warnOfUndecided,
  type Replaceable,
} from "../guards/replacement";
import { warnIfCreatedAgain, warnOfRestoredAccess } from "../guards/restored-access";
import type { Recognition } from "../recognition";
import { refuseWritesInReport } from "../report";
import type { PlanContext, Resource, Session } from "../session";
import { planAccount } from "../store/account";

interface Definition<S extends Schema, T extends Item = Item>
  extends
    plugin.Resource<S, Session>,
    Pick<Doubling, "skipsDoubleCheck">,
    Pick<Replaceable, "planCascade" | "requireReplaceable">,
    Pick<Adoptable, "findOtherwise" | "guess" | "matchingHintsOf"> {
  readonly catalog: CatalogEntry<S, T>;
  readonly recognition: Recognition<S>;
}

export type AstraType = Resource & Adoptable & { readonly catalog: CatalogEntry };

/** Every type, by name. A child's note names the type of its parent. */
const types = new Map<string, Replaceable>();

const DESTROY_ADVICE =
  "If this is a destroy, add -refresh=false, so that Terraform does not plan your edits first. With cdktf, put that in TF_CLI_ARGS_destroy.";

/**
 * Before a destroy, Terraform first plans any edits of existing objects, and does not tell the provider that a destroy
 * follows. So an error about such an edit may be blocking a destroy.
 */
function mayBlockDestroy(error: unknown, { prior, replacing }: plugin.Proposal<Schema>): error is Error {
  const exists = prior !== null || replacing;
  // A tainted object is planned as if it were new, so a missing input counts for new objects too.
  return (
    error instanceof AbsentInputError || (exists && (error instanceof Refusal || error instanceof InputError))
  );
}

/**
 * Declares a resource type, and wraps its hooks in the guards that every type has. The result no longer carries the
 * schema's static type, so that all types fit in one list.
 */
export function astraResource<S extends Schema, T extends Item>(
  definition: Definition<NoInfer<S>, T> & { readonly schema: S },
): AstraType {
  const type = definition as unknown as Definition<Schema>;
  types.set(type.name, type);

  async function planOwn(proposal: plugin.Proposal<Schema>, context: PlanContext): Promise<void> {
    const { session } = context;
    try {
      await type.plan?.(proposal, context);
    } catch (error) {
      if (mayBlockDestroy(error, proposal) && !session.hasWritten && !session.forReport)
        error.message += `\n\n${DESTROY_ADVICE}`;
      throw error;
    }
  }

  return {
    ...type,
    async plan(proposal, context) {
      if (context.session.forReport === "adopt") {
        await type.plan?.(proposal, { ...context, session: offlineIn(context.session) });
        return proposal.prior || proposal.replacing ? undefined : planAdoption(type, proposal, context);
      }
      planAccount(proposal, context.session);
      const tainted = await planAddress(type, proposal, context);
      await planReplacement(type, proposal, tainted, context);
      await planOwn(proposal, context);
      await warnOfDouble(type, proposal, context);
      followNewParents(type, proposal, context);
      planReferences(type.catalog, proposal, context.session);
      warnOfRestoredAccess(type, proposal, context);
    },
    planUndecided: (names, context) => warnOfUndecided(type.catalog.noun, names, context),
    async planDelete(deletion, context) {
      // Terraform plans deletions even in a refresh-only run, and a refused deletion must not hide the drift or stop an adoption.
      if (context.session.forReport && context.session.forReport !== "review") return;
      if (!deletion.successor) planLeavingAddress(type, deletion.prior, context.session);
      await planDeletion(type, deletion, context);
    },
    async read(prior, context) {
      const live = await type.read(prior, context);
      if (!live) warnIfCreatedAgain(type, prior, context);
      return live;
    },
    async create(planned, context) {
      refuseWritesInReport(context.session.forReport);
      const created = await type.create(planned, context);
      await finishDeletions(context, created.id);
      return created;
    },
    async update(planned, prior, context) {
      refuseWritesInReport(context.session.forReport);
      const updated = await type.update(planned, prior, context);
      await finishDeletions(context, prior.id);
      return updated;
    },
    async delete(prior, context) {
      refuseWritesInReport(context.session.forReport);
      recallAnnounced(context.session, context.note);
      await requireParentsReplaceable(types, context);
      await type.delete(prior, context);
      await finishDeletions(context, prior.id);
    },
  };
}
