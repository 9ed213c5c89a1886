// Astra deletes some objects along with their parent. Such a cascade takes only what the plan named.
import { Refusal } from "../../../plugin/diagnostics";
import type { Fields } from "../../../plugin/values";
import type { Source } from "../../api/collection";
import { listSome } from "../../text/wording";
import { runState, type PlanContext, type Session } from "../session";

export interface Named {
  readonly id: string;
  readonly name: string;
}

/** An object that a plan deletes. */
export interface PlannedDeletion extends Named {
  readonly reason: "removal" | "edit" | "-replace" | "taint";
  /** For an edit: the attributes that force the replacement. */
  readonly causes: readonly string[];
  /**
   * Where to read flags such as `delete_backups`: the new object's values in a replacement, or else the object's own.
   */
  readonly values: Fields;
}

export interface Cascade {
  /** What the parent is called, such as "cloud". */
  readonly noun: string;
  /** What the children are called, such as "clusters". */
  readonly contents: string;
  readonly list: (session: Session, source: Source, parentId: string) => Promise<Named[]>;
}

type Warning = readonly [summary: string, detail: string];

/**
 * The objects that this plan deletes, by id. `named` holds the ids that go with each, and `unsaid` its
 * warnings that Terraform would have dropped.
 */
const deletionsIn = runState(
  () => new Map<string, { isReplaced: boolean; named: readonly string[]; unsaid: readonly Warning[] }>(),
);

/**
 * The ids that the plan announced for deletion. An apply collects them from the note of each deletion that it starts.
 */
const namedIn = runState(() => new Set<string>());

const namedBy = (note: Readonly<Fields>): string[] => (note.named as string[] | undefined) ?? [];

export function nameInPlan({ note }: PlanContext, ids: readonly string[]): void {
  note.named = [...new Set([...namedBy(note), ...ids])];
}

export const isDeletedByPlan = (session: Session, id: string): boolean => deletionsIn(session).has(id);

export const isReplacedByPlan = (session: Session, id: string): boolean =>
  deletionsIn(session).get(id)?.isReplaced === true;

/** Call this when an object is planned, since an earlier plan of it may have rested on values from before a refresh. */
export function forgetReplacement(session: Session, id: string): void {
  if (isReplacedByPlan(session, id)) deletionsIn(session).delete(id);
}

/**
 * Records a deletion and what `announce` says about it. Resources that refer to the object are planned later, and can
 * ask.
 */
export async function recordDeletion(
  { id, reason }: PlannedDeletion,
  context: PlanContext,
  announce: (context: PlanContext) => Promise<void> | undefined,
): Promise<void> {
  const unsaid: Warning[] = [];
  // Terraform reveals -replace only in a second call, and drops that call's warnings. So they are kept, and shown with
  // the plan of a resource that refers to this one.
  const silent = {
    session: context.session,
    note: {},
    warn: (...[summary, detail]: Warning): void => void unsaid.push([summary, detail]),
  };
  const own = reason === "-replace" ? silent : context;
  await announce(own);
  nameInPlan(own, [id]);
  deletionsIn(context.session).set(id, {
    isReplaced: reason !== "removal",
    named: namedBy(own.note),
    unsaid,
  });
}

/**
 * Called from a child's plan: shows the parent's dropped warnings, and copies what the parent's plan named into the
 * child's note. Terraform destroys the child first, so the apply learns those ids before it deletes the parent.
 */
export function relayParentsAnnouncement(parentId: string, context: PlanContext): void {
  const parent = deletionsIn(context.session).get(parentId);
  for (const warning of parent?.unsaid ?? []) context.warn(...warning);
  if (parent) nameInPlan(context, parent.named);
}

export function recallNamed(session: Session, note: Readonly<Fields>): void {
  for (const id of namedBy(note)) namedIn(session).add(id);
}

export const wasNamed = (session: Session, id: string): boolean => namedIn(session).has(id);

export const listNames = (items: readonly Named[]): string => listSome(items.map(({ name }) => name).sort());

export async function announceCascade(
  { noun, contents, list }: Cascade,
  { id, name }: Named,
  context: PlanContext,
): Promise<void> {
  const parts = context.session.connected ? await list(context.session, "cached", id) : [];
  if (parts.length === 0) return;
  nameInPlan(
    context,
    parts.map((it) => it.id),
  );
  context.warn(
    `The ${contents} of the ${noun} ${name} go with it`,
    `That holds for all of them, whether or not this stack manages them:${listNames(parts)}`,
  );
}

/** Advice for a deletion that was stopped because it would take more than its plan named. */
export function unannouncedAdvice({ session, deposed }: Deleting, noun: string, id: string): string {
  if (wasNamed(session, id)) return "Run plan again to review that.";
  if (deposed)
    return `With create_before_destroy, an apply cannot see what its plan named. Remove them from Astra, or the old ${noun} itself, and apply again.`;
  return `A plan cannot always name them under -replace or a taint. To keep the ${noun}, leave out -replace or run "terraform untaint". To delete it, run "terraform destroy -target=ADDRESS" on it, whose plan names them, and then apply.`;
}

export interface Deleting {
  readonly session: Session;
  readonly deposed: boolean;
}

export async function requireOnlyNamed(
  { noun, list }: Cascade,
  { id, name }: Named,
  context: Deleting,
): Promise<void> {
  const { session } = context;
  const more = (await list(session, "fresh", id)).filter((it) => !wasNamed(session, it.id));
  if (more.length === 0) return;
  throw new Refusal(
    `Deleting the ${noun} ${name} would delete more than the plan named`,
    `The ${noun} was left as it is. These would go with it:${listNames(more)}\n\n${unannouncedAdvice(context, noun, id)}`,
  );
}
