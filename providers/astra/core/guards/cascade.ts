// Astra deletes some objects along with their parent. Such a cascade takes only what the plan named.
import { Refusal } from "../../../plugin/diagnostics";
import type { Fields } from "../../../plugin/values";
import type { Item } from "../../api/wire/kind";
import { listSome } from "../../text/wording";
import { listCascade, type Cascaded } from "../catalog/cascades";
import type { Cascade, CatalogEntry } from "../catalog/entry";
import { ancestorsIn, type Named, type ReplacedParent, type SharedNote } from "../note";
import { runState, type Deleting, type PlanContext, type Session } from "../session";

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

type Parent = Pick<CatalogEntry, "noun" | "cascades">;

type Warning = readonly [summary: string, detail: string];

interface Recorded extends ReplacedParent {
  readonly isReplaced: boolean;
  /** The warnings that Terraform would have dropped. */
  readonly unsaid: readonly Warning[];
}

/** The objects that this plan deletes, by id. */
const deletionsIn = runState(() => new Map<string, Recorded>());

/** What the plan announced. An apply collects that from the note of each deletion that it starts. */
const announcedIn = runState(() => ({ deletes: new Set<string>(), erases: new Set<string>() }));

type Announcement = "deletes" | "erases";

export function announce({ note }: PlanContext, what: Announcement, ids: readonly string[]): void {
  note[what] = [...new Set([...(note[what] ?? []), ...ids])];
}

export function recallAnnounced(session: Session, note: Readonly<SharedNote>): void {
  for (const source of [note, ...ancestorsIn(note).map((it) => it.note)])
    for (const what of ["deletes", "erases"] as const)
      for (const id of source[what] ?? []) announcedIn(session)[what].add(id);
}

export const wasAnnounced = (session: Session, what: Announcement, id: string): boolean =>
  announcedIn(session)[what].has(id);

export const isDeletedByPlan = (session: Session, id: string): boolean => deletionsIn(session).has(id);

export const isReplacedByPlan = (session: Session, id: string): boolean =>
  deletionsIn(session).get(id)?.isReplaced === true;

/** Whether the plan ends the object's effect, and puts nothing in its place. */
export function isEndedByPlan(session: Session, id: string): boolean {
  const recorded = deletionsIn(session).get(id);
  return recorded !== undefined && !recorded.isReplaced && !recorded.note.superseded;
}

/** Call this when an object is planned, since an earlier plan of it may have rested on values from before a refresh. */
export function forgetReplacement(session: Session, type: string, id: string): void {
  // A managed cluster has the id of its cluster, whose replacement still holds.
  const recorded = deletionsIn(session).get(id);
  if (recorded?.isReplaced && recorded.type === type) deletionsIn(session).delete(id);
}

/** Records a deletion and what `describe` says about it. Resources that refer to the object are planned later, and can ask. */
export async function recordDeletion(
  type: string,
  { id, name, reason }: PlannedDeletion,
  context: PlanContext,
  describe: (context: PlanContext) => Promise<void> | void,
): Promise<void> {
  const unsaid: Warning[] = [];
  // Terraform reveals -replace only in a second call, and drops that call's warnings. So they are kept, and shown with
  // the plan of a resource that refers to this one.
  const silent = {
    session: context.session,
    note: { parents: context.note.parents },
    warn: (...[summary, detail]: Warning): void => void unsaid.push([summary, detail]),
  };
  const own: PlanContext = reason === "-replace" ? silent : context;
  await describe(own);
  announce(own, "deletes", [id]);
  const isReplaced = reason !== "removal";
  deletionsIn(context.session).set(id, { type, id, name, note: own.note, isReplaced, unsaid });
}

/** Shows the dropped warnings of each replaced object of a type, for a resource that relies on them without naming them. */
export function relayDroppedWarnings(type: string, { session, warn }: PlanContext): void {
  for (const deletion of deletionsIn(session).values())
    if (deletion.type === type) for (const warning of deletion.unsaid) warn(...warning);
}

/**
 * Called from a child's plan: shows the dropped warnings of a parent that is replaced, and puts that parent's note into the
 * child's. Terraform destroys the child first, so the apply can check the parent before it deletes anything.
 */
export function relayParentsAnnouncement(id: string, context: PlanContext): void {
  const parent = deletionsIn(context.session).get(id);
  if (!parent?.isReplaced) return;
  for (const warning of parent.unsaid) context.warn(...warning);
  // A plan without a connection could name nothing, so a check against it would fail at the parent's other children.
  if (!context.session.connected) return;
  (context.note.parents ??= []).push({ type: parent.type, id, name: parent.name, note: parent.note });
}

export const listNames = (items: readonly Named[]): string => listSome(items.map(({ name }) => name).sort());

/** Where a cascade takes several kinds, each name says which it is. */
const namedIn = ({ children }: Cascade, parts: readonly Cascaded[]): Named[] =>
  parts.map(({ child, id, name }) => ({
    id,
    name: children.length > 1 ? `${child.kind.noun} ${name}` : name,
  }));

/** With `only`, the others are neither named nor permitted. */
export async function announceCascades(
  { noun, cascades = [] }: Parent,
  { id, name, ...deletion }: Named & Partial<PlannedDeletion>,
  context: PlanContext,
  only?: (item: Item) => boolean,
): Promise<void> {
  if (!context.session.connected) return;
  for (const cascade of cascades) {
    const listed = await listCascade(context.session.api, "cached", cascade, id);
    const parts = listed.filter(({ item }) => !item || (only?.(item) ?? true));
    if (parts.length === 0) continue;
    announce(
      context,
      "deletes",
      parts.map((it) => it.id),
    );
    const [first, second] = parts;
    if (first?.item && !second && cascade.isExpected?.(first.item, deletion)) continue;
    context.warn(
      `The ${cascade.contents} of the ${noun} ${name} go with it`,
      `That holds for all of them, whether or not this stack manages them:${listNames(namedIn(cascade, parts))}`,
    );
  }
}

/** Advice for a deletion that was stopped because it would take more than its plan named. */
export function unannouncedAdvice({ session, deposed }: Deleting, noun: string, id: string): string {
  if (wasAnnounced(session, "deletes", id)) return "Run plan again to review that.";
  if (deposed)
    return `With create_before_destroy, an apply cannot see what its plan named. To keep them, leave the old ${noun} in Astra: run "terraform state rm ADDRESS", which deletes nothing, and import the new ${noun} again. If they may all be lost, delete the old ${noun} in Astra, and apply again.`;
  return `A plan cannot always name them under -replace or a taint. To keep the ${noun}, leave out -replace or run "terraform untaint". To delete it, run "terraform destroy -target=ADDRESS" on it, whose plan names them, and then apply.`;
}

async function unannouncedIn(
  session: Session,
  listed: readonly Cascaded[],
  parentId: string,
): Promise<Cascaded[]> {
  const more = [];
  for (const part of listed.filter(({ id }) => !wasAnnounced(session, "deletes", id))) {
    // A list may lag behind this run's own writes.
    const item = part.item && (await session.api.of(part.child.kind, parentId).get(part.id));
    if (item === undefined || (item && !part.child.isExempt?.(item, "fresh"))) more.push(part);
  }
  return more;
}

/**
 * Returns what goes with the object, as Astra lists it now. `resourceId` is for an object that Astra deletes along with
 * the resource's own.
 */
export async function requireOnlyNamed(
  { noun, cascades = [] }: Parent,
  { id, name }: Named,
  context: Deleting,
  resourceId = id,
): Promise<Cascaded[]> {
  const { session } = context;
  const found = await Promise.all(
    cascades.map(async (cascade) => {
      const listed = await listCascade(session.api, "fresh", cascade, id);
      return { listed, more: namedIn(cascade, await unannouncedIn(session, listed, id)) };
    }),
  );
  const more = found.flatMap((it) => it.more);
  if (more.length === 0) return found.flatMap(({ listed }) => listed);
  throw new Refusal(
    `Deleting the ${noun} ${name} would delete more than the plan named`,
    `The ${noun} was left as it is. These would go with it:${listNames(more)}\n\n${unannouncedAdvice(context, noun, resourceId)}`,
  );
}
