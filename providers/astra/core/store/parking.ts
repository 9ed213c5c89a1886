// When Terraform destroys something that must not leave Astra yet, the destroy parks it: the object gets a hidden label
// and keeps working. Later it is deleted after all, or the next create of the same object takes it over.
import type { Values } from "../../../plugin/schema";
import type { Clause } from "../../api/reader";
import type { Item } from "../../api/wire/kind";
import { hasParkedLabel, PARKED_LABEL } from "../../api/wire/labels";
import { listSome } from "../../text/wording";
import { runState, type ApplyContext, type Session } from "../session";
import type { Store, StoredSchema, UpdateOptions } from "./store";

/**
 * The objects that this apply has parked and not yet deleted or taken over, by id. An error lists them for the user.
 */
const unsettledIn = runState(() => new Map<string, string>());

export function noteSettled(session: Session, ids: readonly string[]): void {
  for (const id of ids) unsettledIn(session).delete(id);
}

/** Adds to an apply's first error what that apply has parked so far. */
export function mentionParked(error: unknown, session: Session): void {
  const unsettled = unsettledIn(session);
  if (unsettled.size === 0 || !(error instanceof Error)) return;
  error.message += `\n\nThis apply had parked the following, which means that they keep working although state no longer has them. The next apply that declares them takes them over:${listSome([...unsettled.values()].sort())}`;
  unsettled.clear();
}

/**
 * Runs takeovers and deletions of parked objects one at a time, so that an object is not deleted while it is taken
 * over.
 */
export const withParkedLocked = <T>(session: Session, scope: string, action: () => Promise<T>): Promise<T> =>
  session.exclusively(`parked ${scope}`, action);

export interface Takeover<T> {
  /** Narrows the listing in which to look. */
  readonly among?: Clause<T>;
  readonly pick: (parked: T[]) => T | undefined;
}

export class Parking<S extends StoredSchema, T extends Item> {
  constructor(
    private readonly store: Store<S, T>,
    private readonly editable: UpdateOptions<S, T>,
  ) {}

  async park(prior: Values<S>, context: ApplyContext<S>, hiddenLabels = {}): Promise<void> {
    const { store, editable } = this;
    const { session } = context;
    const id = await store.idOf(prior, session);
    if (!id || !(await store.collection(session.api, prior).get(id))) return;
    const labels = { ...hiddenLabels, [PARKED_LABEL]: "true" };
    await store.update(prior, prior, context, { ...editable, always: true, hiddenLabels: labels });
    unsettledIn(session).set(id, `${store.mapping.kind.noun} ${store.mapping.name(prior)}`);
  }

  /**
   * Updates a parked object to the planned values, in place of a create. Returns undefined if no parked object fits.
   */
  takeOver(
    planned: Values<S>,
    context: ApplyContext<S>,
    { among, pick }: Takeover<T>,
    hiddenLabels = {},
  ): Promise<T | undefined> {
    const { store, editable } = this;
    const { session } = context;
    const collection = store.collection(session.api, planned);
    return withParkedLocked(session, store.mapping.kind.noun, async () => {
      const parked = pick((await collection.list(among)).filter(hasParkedLabel));
      if (!parked) return undefined;
      const found = { ...planned, ...store.toState(parked, session) };
      const options = { ...editable, always: true, hiddenLabels: { ...hiddenLabels, [PARKED_LABEL]: null } };
      const item = await store.update(planned, found, context, options).catch(async (error: unknown) => {
        // The write may have landed though it failed. The object would then be neither parked nor in state, and so be
        // lost.
        const live = await collection.get(parked.id).catch(() => null);
        if (!live || hasParkedLabel(live)) throw error;
        return live;
      });
      noteSettled(session, [item.id]);
      return item;
    });
  }
}
