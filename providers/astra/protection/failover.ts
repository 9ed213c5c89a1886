// A failover or reversal changes the original source app and what belongs to it: Astra may stop the app, or drop its
// schedules. Repairing that would work against whoever is handling the emergency.
import type { Proposal } from "../../plugin/definitions";
import { Refusal } from "../../plugin/diagnostics";
import { differingNames, overlay } from "../../plugin/equality";
import { isInput, type Values } from "../../plugin/schema";
import { relationshipOf, switchOf } from "../api/replication";
import type { Item } from "../api/wire/kind";
import { knownId } from "../core/attributes";
import type { Context } from "../core/session";
import type { Store, StoredSchema } from "../core/store/store";

interface FailoverGuard<S extends StoredSchema> {
  /** Reports no change while the app's replication is failed over or reversed. */
  readonly read: (prior: Values<S>, context: Context) => Promise<Partial<Values<S>> | null>;
  /** Refuses an edit of an object whose change or absence `read` hides. */
  readonly planEdit: (proposal: Proposal<S>, context: Context) => Promise<void>;
}

export function guardDuringFailover<S extends StoredSchema, T extends Item>(
  store: Store<S, T>,
  appIdOf: (values: Values<S>) => string | null,
): FailoverGuard<S> {
  const { schema, kind } = store.mapping;
  const inputs = Object.keys(schema).filter((it) => schema[it] && isInput(schema[it]));

  /** It looks for a relationship only if the object has changed or gone, so an ordinary refresh costs no further request. */
  async function look(
    prior: Values<S>,
    context: Context,
  ): Promise<{ reported: Partial<Values<S>> | null; switched?: string }> {
    const reported = await store.read(prior, context);
    const appId = knownId(appIdOf(prior));
    const differing = reported && differingNames(schema, prior, overlay(schema, prior, reported));
    if (!appId || differing?.every((it) => !inputs.includes(it))) return { reported };
    const relationship = await relationshipOf(context.session.api, "cached", appId);
    return { reported, switched: relationship?.sourceAppID === appId ? switchOf(relationship) : undefined };
  }

  return {
    async read(prior, context) {
      const { reported, switched } = await look(prior, context);
      if (!switched) return reported;
      context.warn(
        `The ${kind.noun} ${store.nameOf(prior)} has ${reported ? "changed" : "gone"}, and is left as it is`,
        `The app's replication is ${switched}. Once that is over, a plan repairs the ${kind.noun}.`,
      );
      return {};
    },

    async planEdit({ prior, changes, isReplaced }, context) {
      if (!prior || !context.session.connected || isReplaced() || !inputs.some(changes)) return;
      const { reported, switched } = await look(prior, context);
      if (!switched) return;
      throw new Refusal(
        `The ${kind.noun} ${store.nameOf(prior)} cannot be edited now`,
        `The app's replication is ${switched}, and the ${kind.noun} has ${reported ? "changed" : "gone"} in Astra. Undo your edit, and make it once the replication is established in its original direction.`,
      );
    },
  };
}
