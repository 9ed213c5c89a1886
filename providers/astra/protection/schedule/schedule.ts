import {
  bool,
  computed,
  defaulted,
  inferred,
  number,
  required,
  string,
  type Planned,
} from "../../../plugin/schema";
import { APPS, SCHEDULES } from "../../api/wire/apps";
import { hasParkedLabel } from "../../api/wire/labels";
import { common, idTraits, knownId, orNull, wireFlag } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { identifyBy } from "../../core/recognition";
import type { Session } from "../../core/session";
import { alreadyParked, findPart } from "../../core/store/find";
import { Store } from "../../core/store/store";
import { checkWholeNumber } from "../../inputs/checks";
import { findApp } from "../app/destinations";
import { noteUnprotected } from "../app/gap";
import { guardDuringFailover } from "../failover";
import { scheduleDeclaration } from "./catalog";
import { timing, timingToState, timingToWire, validateTiming } from "./timing";
import { warnOfWeakProtection } from "./warnings";

const retention = { check: checkWholeNumber(0, 100_000) };

const schema = {
  ...common,
  app_id: required(string, "The app to protect.", { ...idTraits, forcesReplacement: true }),
  ...timing,
  snapshot_retention: defaulted(
    number,
    0,
    "How many snapshots to keep. With 0, each is dropped after its backup.",
    retention,
  ),
  backup_retention: defaulted(number, 0, "How many backups to keep. With 0, none is taken.", retention),
  bucket_id: inferred(
    string,
    "Where its backups go. Leaving it out keeps the current one, or lets Astra pick.",
    idTraits,
  ),
  enabled: defaulted(bool, true, "Whether it runs."),
  name: computed(string, "Astra chooses it."),
};

const store = new Store({
  type: "astra_schedule",
  schema,
  kind: SCHEDULES,
  identify: identifyBy(["app_id", "granularity"]),
  name: (it) => it.name ?? it.granularity,
  parentId: (it) => it.app_id,
  // A transfer schedule is its replication's.
  isAdoptable: (item) => !item.replicate,
  toState: (item) => ({
    app_id: item.appID,
    ...timingToState(item),
    snapshot_retention: item.snapshotRetention ?? 0,
    backup_retention: item.backupRetention ?? 0,
    bucket_id: orNull(item.bucketID),
    enabled: item.enabled,
    name: item.name,
  }),
  // No source says whether a PUT keeps what it omits, so every field is sent.
  body: (values, live) => ({
    name: live?.name ?? values.granularity,
    ...timingToWire(values),
    snapshotRetention: String(values.snapshot_retention),
    backupRetention: String(values.backup_retention),
    bucketID: knownId(values.bucket_id),
    enabled: wireFlag(values.enabled),
    replicate: live?.replicate ? "true" : undefined,
  }),
});

const failover = guardDuringFailover(store, (it) => it.app_id);

/** Release 0.2.0 left a schedule running when its app's replacement failed. */
async function requireNoParkedTwin(
  { app_id, granularity }: Planned<typeof schema>,
  session: Session,
): Promise<void> {
  const appId = knownId(app_id);
  if (!appId || !session.connected || session.hasWritten) return;
  const schedules = await session.api.of(SCHEDULES, appId).cached.list();
  const twin = schedules.find((it) => hasParkedLabel(it) && it.granularity === granularity);
  if (twin) throw alreadyParked(`the schedule ${twin.name}`, `${appId}/${twin.id}`);
}

export const schedule = astraResource({
  ...store.plainResource,
  description: "Takes an app's snapshots and backups, and keeps the latest. All times are UTC.",
  example: `data "astra_app" "shop" {
  name = "shop"
}

resource "astra_schedule" "example" {
  app_id             = data.astra_app.shop.id
  granularity        = "daily"
  hour               = 2
  snapshot_retention = 7
  backup_retention   = 7
}`,
  importKey: {
    description:
      "its id, or `APP/SCHEDULE` with the app's name or id and the schedule's granularity, name or id",
    example: "shop/daily",
  },

  catalog: store.catalogEntry(scheduleDeclaration),

  validate: validateTiming,

  async plan(proposal, context) {
    if (!proposal.prior && !proposal.replacing) await requireNoParkedTwin(proposal.planned, context.session);
    await failover.planEdit(proposal, context);
    warnOfWeakProtection(proposal, context);
  },

  read: failover.read,

  delete(prior, context) {
    noteUnprotected(prior.app_id, context.session);
    return store.delete(prior, context);
  },

  async import(key, { session }) {
    const item = await findPart(session.api, key, {
      noun: SCHEDULES.noun,
      parents: APPS,
      findParent: (app) => findApp(session.api, app),
      listFor: (appId) => session.api.of(SCHEDULES, appId).cached.list(),
      aliasOf: ({ granularity }) => granularity,
    });
    return store.toState(item, session);
  },
});
