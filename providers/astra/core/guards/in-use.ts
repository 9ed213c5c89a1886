// Terraform destroys a script, bucket or credential before it updates whatever used to refer to it. So the deletion of one
// that is still in use waits for the write that ends its last use. Only this run's memory holds that deletion.
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import type { Schema } from "../../../plugin/schema";
import { AstraError } from "../../api/errors";
import type { Usable, Use } from "../../api/use-rules";
import { usersOf } from "../../api/uses";
import type { Item, Kind } from "../../api/wire/kind";
import { knownId } from "../attributes";
import type { CatalogEntry } from "../catalog/entry";
import { runState, type Context, type Session } from "../session";
import { listNames, type PlannedDeletion } from "./cascade";

/** By id: what keeps the object in use after this plan, and the refusal to give if anything does. */
const plannedUsesIn = runState(
  () => new Map<string, { keeper?: string; refuse?: (keeper: string) => Refusal }>(),
);

/** Terraform plans the two sides in any order, so whichever comes second is refused. */
export function planUse(
  session: Session,
  id: string,
  side: { keeper: string } | { refuse: (keeper: string) => Refusal },
): void {
  if (session.hasWritten) return;
  const { keeper, refuse } = { ...plannedUsesIn(session).get(id), ...side };
  // One refusal fails the plan. Each later resource that refers to the object would only repeat it.
  plannedUsesIn(session).set(id, keeper ? { keeper } : { refuse });
  if (keeper && refuse) throw refuse(keeper);
}

/** Records what a resource refers to once this plan is applied. */
export function planReferences(
  { noun, references = {} }: Pick<CatalogEntry, "noun" | "references">,
  { planned, isReplaced }: Proposal<Schema>,
  session: Session,
): void {
  // The second call of a replacement has the values that last.
  if (isReplaced()) return;
  const name = typeof planned.name === "string" ? `the ${noun} ${planned.name}` : `a ${noun}`;
  for (const attribute of Object.keys(references)) {
    const id = knownId(planned[attribute]);
    if (id) planUse(session, id, { keeper: `${attribute} of ${name}` });
  }
}

export function planEndOfUse(
  noun: string,
  { id, name, reason }: PlannedDeletion,
  { session }: Context,
): void {
  // Under -replace or a taint, the new object may take the old one's place, and keep its id.
  if (reason !== "removal" && reason !== "edit") return;
  const refuse = (keeper: string): Refusal =>
    new Refusal(
      `The ${noun} ${name} is still in use`,
      `This plan deletes the ${noun}, but ${keeper} goes on pointing at it. Leaving such an attribute out keeps its present value.\n\nKeep the ${noun}, or set that attribute to another ${noun}.`,
    );
  planUse(session, id, { refuse });
}

/** The deletions that wait, each with what used the object at the last check, less what this run has written since. */
const waitingIn = runState(() => new Map<Usable, readonly Use[]>());

const inTurn = <T>(session: Session, action: () => Promise<T>): Promise<T> =>
  session.exclusively("uses", action);

const leftBehind = ({ kind, id }: Usable): string =>
  `the ${kind.noun} is still in Astra, and no longer in state. Import it by its id ${id}, or delete it in Astra once nothing uses it.`;

export function deleteOnceUnused(object: Usable, context: Context): Promise<void> {
  const { session, warn } = context;
  const { kind, id, name } = object;
  return inTurn(session, async () => {
    const users = await usersOf(session.api, object);
    if (users.length === 0) return session.api.of(kind).delete(id, name);
    waitingIn(session).set(object, users);
    warn(
      `The ${kind.noun} ${name} is deleted only if this apply ends its use`,
      `These used it when Terraform destroyed it:${listNames(users)}\n\nUnless another warning says what became of it, ${leftBehind(object)}`,
    );
  });
}

/** For a create that Astra would refuse as a duplicate of an object whose deletion waits: cancels that deletion, and calls `reuse`. */
export function reuseWaiting<T extends Item>(
  { session, warn }: Context,
  kind: Kind<T>,
  isDuplicate: (item: T) => boolean,
  reuse: (item: T) => Promise<T>,
): Promise<T | undefined> {
  return inTurn(session, async () => {
    for (const object of waitingIn(session).keys()) {
      const item = object.kind === kind && (await session.api.of(kind).get(object.id));
      if (!item || !isDuplicate(item)) continue;
      const reused = await reuse(item);
      waitingIn(session).delete(object);
      warn(`The ${kind.noun} ${object.name} was kept as its own replacement`, "Astra cannot have it twice.");
      return reused;
    }
    return undefined;
  });
}

async function deleteFreed(context: Context, writtenId: unknown): Promise<void> {
  const { session, warn } = context;
  const waiting = waitingIn(session);
  for (const [object, earlier] of waiting) {
    const { kind, id, name } = object;
    let users = earlier.filter((it) => it.id !== writtenId && it.appId !== writtenId);
    try {
      if (users.length === 0) users = await usersOf(session.api, object);
      waiting.set(object, users);
      if (users.length > 0) continue;
      await session.api.of(kind).delete(id, name);
    } catch (error) {
      waiting.delete(object);
      throw error instanceof AstraError ? error.advise(`So ${leftBehind(object)}`) : error;
    }
    waiting.delete(object);
    warn(`The ${kind.noun} ${name} was deleted`, "Nothing uses it any more.");
    // A bucket may have been the last to use a credential.
    await deleteFreed(context, id);
  }
}

/** Call this after each write. If a deletion that waited for the write fails, so does the apply. */
export const finishDeletions = (context: Context, writtenId: unknown): Promise<void> =>
  inTurn(context.session, () => deleteFreed(context, writtenId));
