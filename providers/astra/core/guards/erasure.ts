// Some deletions make Astra erase data, such as an app's backups. That needs a flag on the resource, and a plan that
// announced the erasure.
import { Refusal } from "../../../plugin/diagnostics";
import type { Source } from "../../api/collection";
import type { Named } from "../note";
import { propName } from "../prop-names";
import type { Deleting, PlanContext, Session } from "../session";
import { announce, unannouncedAdvice, wasAnnounced, type PlannedDeletion } from "./cascade";

export interface Erasure {
  /** What is deleted, such as "app". */
  readonly noun: string;
  /** What is erased along with it, such as "backups". */
  readonly contents: string;
  /** The attribute that permits it. */
  readonly flag: string;
  /** How to keep the data in place of an edit that replaces the object. It completes "To keep them, …". */
  readonly insteadOfEdit: string;
  /** Describes what a deletion would erase now, such as "2 snapshots and 1 backup". Returns undefined for nothing. */
  readonly find: (session: Session, source: Source, id: string) => Promise<string | undefined>;
}

/** What makes this plan delete the object, and how to keep it. */
export function explainDeletion(
  { noun, insteadOfEdit }: Erasure,
  { reason, causes }: PlannedDeletion,
): [cause: string, keep: string] {
  if (reason === "taint")
    return [`The ${noun} is tainted, so this plan replaces it`, 'run "terraform untaint" on it'];
  if (reason === "-replace") return [`-replace deletes the ${noun}`, "leave out -replace"];
  if (reason === "removal")
    return [
      `This plan destroys the ${noun}`,
      `keep the ${noun}. If it has a new address, write movedFrom or a moved block. To stop managing it, run "terraform state rm ADDRESS" and then remove its code`,
    ];
  return [
    `Astra cannot change the ${noun}'s ${causes.join(" or ")}, so this plan replaces the ${noun}`,
    insteadOfEdit,
  ];
}

const refusal = ({ noun, contents }: Erasure, name: string, detail: string, path?: string[]): Refusal =>
  new Refusal(`Deleting the ${noun} ${name} would erase its ${contents}`, detail, path);

export async function announceErasure(
  erasure: Erasure,
  { id, name }: Named,
  context: PlanContext,
): Promise<void> {
  const { noun, contents, flag, find } = erasure;
  const { session, warn } = context;
  announce(context, "erases", [id]);
  const found = session.connected ? await find(session, "cached", id) : `any ${contents}`;
  if (!found) return;
  warn(
    `The ${contents} of the ${noun} ${name} will be erased`,
    `${flag} is set, so Astra erases ${found} along with it, including whatever is added until then.`,
  );
}

/** Terraform drops the warnings of a replacement by -replace. So while the flag is set, every plan warns in this context. */
export const inCaseOfDeletion = (context: PlanContext): PlanContext => ({
  ...context,
  warn: (summary, detail) => context.warn(`${summary} if it is destroyed or replaced`, detail),
});

/** Announces the erasure if the flag is set, and otherwise refuses a deletion that would erase anything. */
export async function planErasure(
  erasure: Erasure,
  deletion: PlannedDeletion,
  context: PlanContext,
): Promise<void> {
  const { noun, flag, find } = erasure;
  const { id, name, reason, causes, values } = deletion;
  if (values[flag] === true) return announceErasure(erasure, deletion, context);
  const found = context.session.connected && (await find(context.session, "cached", id));
  if (!found) return;
  const [cause, keep] = explainDeletion(erasure, deletion);
  const when =
    reason === "removal"
      ? `and apply that before you remove the ${noun}. If create_before_destroy has left it deposed, it is too late for that: delete the old ${noun} in Astra`
      : "along with this change";
  throw refusal(
    erasure,
    name,
    `${cause}. Astra would erase ${found} along with it.\n\nTo keep them, ${keep}.\nTo erase them, set ${flag} = true (${propName(flag)} in TypeScript) ${when}.`,
    causes.length > 0 ? causes.slice(0, 1) : undefined,
  );
}

/** Call this during apply, just before the deletion. */
export async function requireErasureAnnounced(
  erasure: Erasure,
  { id, name }: Named,
  context: Deleting,
): Promise<void> {
  const { noun, find } = erasure;
  const found = !wasAnnounced(context.session, "erases", id) && (await find(context.session, "fresh", id));
  if (!found) return;
  throw refusal(
    erasure,
    name,
    `Astra would erase ${found} along with it. The plan did not announce that, so the ${noun} was left as it is.\n\n${unannouncedAdvice(context, noun, id)}`,
  );
}
