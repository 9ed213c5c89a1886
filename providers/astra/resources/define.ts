// Adds the rules that hold for every resource type.
import type * as plugin from "../../plugin/definitions";
import { Refusal } from "../../plugin/diagnostics";
import type { Schema, Values } from "../../plugin/schema";
import type { Fields } from "../../plugin/values";
import type { Item } from "../api/wire/kind";
import { requireNoTwin, track, type Subject } from "../guards/addresses";
import { AbsentInputError, InputError } from "../inputs/input-error";
import type { CatalogEntry } from "../store/catalog-entry";
import { REPORT_VARIABLE, type Resource, type Session } from "../store/session";

export interface Identity<S extends Schema> {
  readonly noun: string;
  nameOf(values: Values<S>): string;
  /** The attribute of which Astra allows each value once, and the form in which values compare, if that is known yet. */
  readonly unique?: { readonly attribute: string; key(value: string, values: Fields): string | undefined };
}

interface Definition<S extends Schema, T extends Item = Item> extends plugin.Resource<S, Session> {
  readonly catalog: CatalogEntry<S, T>;
  /** Lets a plan recognise one object under two addresses. */
  readonly identity?: Identity<S>;
}

export type AstraType = Resource & { readonly catalog: CatalogEntry };

const DESTROY_ADVICE =
  "If this is a destroy, add -refresh=false, so that Terraform does not plan your edits first. With cdktf, put that in TF_CLI_ARGS_destroy.";

function byId({ name: type, identity }: Definition<Schema>, values: Fields): Subject | undefined {
  return (
    identity && { type, noun: identity.noun, name: identity.nameOf(values), key: `id ${String(values.id)}` }
  );
}

function byUniqueValue(
  { name: type, identity }: Definition<Schema>,
  values: Fields | null,
): Subject | undefined {
  const name = identity?.unique && values?.[identity.unique.attribute];
  if (!identity?.unique || typeof name !== "string") return undefined;
  const key = identity.unique.key(name, values ?? {});
  return key === undefined ? undefined : { type, noun: identity.noun, name, key };
}

function trackProposal(
  type: Definition<Schema>,
  { prior, planned, replacing }: plugin.Proposal<Schema>,
  session: Session,
): void {
  if (replacing) return;
  const [kept, from, to] = [
    prior && byId(type, prior),
    byUniqueValue(type, prior),
    byUniqueValue(type, planned),
  ];
  if (kept) track(session, kept, { arrives: "kept" });
  if (!to) return;
  const isNew = from?.key !== to.key;
  if (isNew && from) track(session, from, { leaves: "edited" });
  if (isNew) track(session, to, { arrives: prior ? "edited" : "created" });
  requireNoTwin(session, to, isNew);
}

/** Terraform plans the edits of what exists before any destroy, and does not tell us that it is one. */
function mayBlockDestroy(error: unknown, { prior, replacing }: plugin.Proposal<Schema>): error is Error {
  const exists = prior !== null || replacing;
  // A tainted object looks new.
  return (
    error instanceof AbsentInputError || (exists && (error instanceof Refusal || error instanceof InputError))
  );
}

/** Checks a definition against its own schema, then forgets the schema's type so that it can be listed. */
export function astraResource<S extends Schema, T extends Item>(
  definition: Definition<NoInfer<S>, T> & { readonly schema: S },
): AstraType {
  const type = definition as unknown as Definition<Schema>;
  const resource: AstraType = {
    ...type,
    async plan(proposal, context) {
      try {
        trackProposal(type, proposal, context.session);
        await type.plan?.(proposal, context);
      } catch (error) {
        const { session } = context;
        if (mayBlockDestroy(error, proposal) && !session.hasWritten && !session.forReport)
          error.message += `\n\n${DESTROY_ADVICE}`;
        throw error;
      }
    },
    async planDelete(deletion, context) {
      const { prior, successor } = deletion;
      for (const subject of successor ? [] : [byId(type, prior), byUniqueValue(type, prior)])
        if (subject) track(context.session, subject, { leaves: "deleted" });
      await type.planDelete?.(deletion, context);
    },
  };
  // Terraform plans deletions even in a refresh-only run, and a refused one must not hide drift.
  return process.env[REPORT_VARIABLE] === "drift" ? { ...resource, planDelete: undefined } : resource;
}
