// Notes what a plan said that an app's deletion takes, and holds the apply to it.
import { Refusal } from "../../plugin/diagnostics";
import { UNKNOWN, type Fields } from "../../plugin/values";
import { APPS } from "../api/wire/apps";
import { runState, type PlanContext, type Session } from "../store/session";
import { announceErasure, requireNoCopies, type AppName } from "./app-copies";
import { announceParts, partsOf, refuseParts, type AppPart } from "./app-parts";

interface Announcement {
  readonly app: AppName;
  readonly mayErase: boolean;
  /** The ids of the schedules and hooks that the plan named. */
  readonly parts: readonly string[];
  /** It named every one, so planning again would name any newcomer. */
  readonly complete: boolean;
}

interface AppNote extends Fields {
  announced?: Announcement;
}

interface Applying {
  readonly session: Session;
  readonly note: Readonly<AppNote>;
  readonly deposed: boolean;
}

const memoryIn = runState(() => ({
  doomed: new Map<string, Announcement>(),
  checks: new Map<string, Promise<void>>(),
}));

/** Nothing where a plan cannot ask, or where Terraform plans again during apply and nobody would read it. */
const plannedParts = (session: Session, id: string): Promise<AppPart[]> =>
  session.connected && !session.hasWritten ? partsOf(session, "snapshot", id) : Promise.resolve([]);

export async function planDeletion(
  { id, name }: AppName,
  mayErase: boolean,
  context: PlanContext,
  condition = "",
): Promise<void> {
  const app = { id, name };
  await announceErasure(app, mayErase, context, condition);
  const parts = await plannedParts(context.session, id);
  announceParts(app, parts, context, condition);
  const announced = { app, mayErase, parts: parts.map((it) => it.id), complete: true };
  (context.note as AppNote).announced = announced;
  memoryIn(context.session).doomed.set(id, announced);
}

/** Terraform tells a provider of -replace only in a second call, whose warnings it drops. So the flag always warns. */
export async function planKeptApp(app: AppName, mayErase: boolean, context: PlanContext): Promise<void> {
  const condition = " if it is destroyed or replaced";
  if (mayErase) await announceErasure(app, true, context, condition);
  const parts = mayErase ? (await plannedParts(context.session, app.id)).filter((it) => it.byHand) : [];
  announceParts(app, parts, context, condition);
  (context.note as AppNote).announced = { app, mayErase, parts: parts.map(({ id }) => id), complete: false };
}

export async function planSecondHalf(context: PlanContext): Promise<void> {
  const { announced } = context.note as AppNote;
  if (!announced || announced.complete) return;
  const { app, mayErase } = announced;
  memoryIn(context.session).doomed.set(app.id, announced);
  if (mayErase) return;
  await announceErasure(app, false, context);
  // Those that Terraform made are probably replaced in this plan too. The deletion checks that.
  const byHand = (await plannedParts(context.session, app.id)).filter((it) => it.byHand);
  refuseParts(app, byHand, "unannounced");
}

/** For a tainted app, which Terraform plans as if it were new. Tells whether there is such an app. */
export async function planOverNamesake(
  name: string,
  clusterId: string,
  mayErase: boolean,
  context: PlanContext,
): Promise<boolean> {
  if (!context.session.connected) return false;
  const apps = await context.session.api.of(APPS).snapshot.list({ field: "name", value: name });
  const app = apps.find(({ clusterID }) => [clusterId, ""].includes(clusterID));
  if (!app) return false;
  await planDeletion(app, mayErase, context, " if this replaces it").catch((error: unknown) => {
    if (error instanceof Refusal) error.message += `\nIf no stack holds it, import it by its id, ${app.id}.`;
    throw error;
  });
  return true;
}

async function requireAsAnnounced(
  { app, mayErase, parts, complete }: Announcement,
  { session, deposed }: Applying,
  counts: (part: AppPart) => boolean = () => true,
): Promise<void> {
  if (!(await session.api.of(APPS).get(app.id))) return;
  if (!mayErase) await requireNoCopies(app, session, deposed);
  const more = (await partsOf(session, "fresh", app.id)).filter((it) => counts(it) && !parts.includes(it.id));
  refuseParts(app, more, deposed ? "deposed" : complete ? "late" : "unannounced");
}

export async function requireDeletable(app: AppName, flagInState: boolean, context: Applying): Promise<void> {
  const { note, deposed } = context;
  // A deposed app has no note, so the flag is all that there is to go by.
  if (deposed && flagInState) return;
  const unannounced = { app, mayErase: false, parts: [], complete: false };
  await requireAsAnnounced(note.announced?.app.id === app.id ? note.announced : unannounced, context);
}

/** For a schedule or hook. Terraform deletes it before its app, which must not then stay without it. */
export function planAheadOfApp(
  { prior, successor }: { prior: { app_id: string }; successor: { app_id: unknown } | null },
  { session, note }: PlanContext,
): void {
  if (successor?.app_id === UNKNOWN)
    (note as AppNote).announced = memoryIn(session).doomed.get(prior.app_id.toLowerCase());
}

export async function requireAppDeletable(context: Applying): Promise<void> {
  const { announced } = context.note;
  if (!announced) return;
  const { id, name } = announced.app;
  const { checks } = memoryIn(context.session);
  const earlier = checks.get(id);
  if (earlier) {
    return earlier.catch(() => {
      throw new Refusal(
        `The app ${name} is not being replaced`,
        "So this stays too. Another error says why.",
      );
    });
  }
  // Its siblings are still there.
  const check = requireAsAnnounced(announced, context, (it) => it.byHand);
  checks.set(id, check);
  return check;
}
