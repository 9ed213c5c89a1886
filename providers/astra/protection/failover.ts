// A failover or reversal changes the original source app and what belongs to it: Astra may stop the app, or drop its
// schedules. Repairing that would work against whoever is handling the emergency.
import { differingNames, overlay } from "../../plugin/equality";
import { isInput, type Values } from "../../plugin/schema";
import { relationshipOf, switchOf } from "../api/replication";
import type { Item } from "../api/wire/kind";
import { knownId } from "../core/attributes";
import type { Context } from "../core/session";
import type { Store, StoredSchema } from "../core/store/store";

/**
 * A `read` that reports no change while the app's replication is failed over or reversed. It looks for a relationship
 * only if the object has changed or gone, so an ordinary refresh costs no further request.
 */
export function readUnlessFailedOver<S extends StoredSchema, T extends Item>(
  store: Store<S, T>,
  appIdOf: (values: Values<S>) => string | null,
): (prior: Values<S>, context: Context) => Promise<Partial<Values<S>> | null> {
  const { schema, kind, name } = store.mapping;
  const changesInput = (prior: Values<S>, reported: Partial<Values<S>>): boolean =>
    differingNames(schema, prior, overlay(schema, prior, reported)).some(
      (it) => schema[it] && isInput(schema[it]),
    );

  return async (prior, context) => {
    const reported = await store.read(prior, context);
    const appId = knownId(appIdOf(prior));
    if (!appId || (reported && !changesInput(prior, reported))) return reported;
    const relationship = await relationshipOf(context.session.api, "cached", appId);
    const switched = relationship?.sourceAppID === appId && switchOf(relationship);
    if (!switched) return reported;
    context.warn(
      `The ${kind.noun} ${name(prior)} has ${reported ? "changed" : "gone"}, and is left as it is`,
      `The app's replication is ${switched}. Once that is over, a plan repairs the ${kind.noun}.`,
    );
    return {};
  };
}
