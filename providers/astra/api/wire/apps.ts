import * as z from "zod/mini";
import { kind, type ItemOf, type Kind } from "./kind";
import { amount, common, flag, keyword, maybe, reasons, reference, text, texts, time } from "./shapes";

/**
 * The shape leaves out the fields of a clone or restore on purpose. Sent back in a PUT, they would overwrite the live
 * app.
 */
export const APPS = kind({
  noun: "app",
  path: "k8s/v2/apps",
  parentPath: "k8s/v1/apps",
  media: "app",
  version: "2.1",
  shape: z.object({
    ...common,
    name: text,
    clusterID: reference,
    namespaceScopedResources: maybe(z.array(z.object({ namespace: text, labelSelectors: texts }))),
    clusterScopedResources: maybe(
      z.array(z.object({ GVK: z.object({ group: text, version: text, kind: text }), labelSelectors: texts })),
    ),
    state: keyword,
    stateDetails: reasons,
    protectionState: text,
    replicationSourceAppID: reference,
  }),
});

const under = { kind: APPS, field: "appID" };

export const SCHEDULES = kind({
  noun: "schedule",
  path: "schedules",
  under,
  media: "schedule",
  twinsShare: ["granularity", "snapshotRetention", "backupRetention"],
  version: "1.2",
  lacks: ["filter"],
  isSmall: true,
  shape: z.object({
    ...common,
    appID: reference,
    name: text,
    granularity: keyword,
    minute: amount,
    hour: amount,
    dayOfWeek: amount,
    dayOfMonth: amount,
    recurrenceRule: text,
    snapshotRetention: amount,
    backupRetention: amount,
    bucketID: reference,
    enabled: flag(true),
    replicate: flag(false),
  }),
});

const copy = z.object({
  ...common,
  appID: reference,
  name: text,
  state: keyword,
  scheduleID: reference,
  stateUnready: reasons,
  stateDetails: reasons,
  hookState: keyword,
  hookStateDetails: reasons,
  percentDone: text,
  snapshotID: reference,
  bucketID: reference,
  backupCreationTimestamp: time,
  snapshotCreationTimestamp: time,
});

/** A snapshot or backup. */
export type Copy = z.infer<typeof copy>;

const copies = (noun: string, media: string): Kind<Copy> =>
  kind({ noun, path: `${media}s`, under, media, version: "1.1", lacks: ["filter"], shape: copy });

export const SNAPSHOTS = copies("snapshot", "appSnap");
export const BACKUPS = copies("backup", "appBackup");

/** Whether a bucket holds this backup's data, or soon will. */
export const isStoredIn = (backup: Copy, bucketId: string): boolean =>
  backup.bucketID === bucketId && backup.state !== "failed";

export const takenAt = (it: Copy, of: Kind<Copy>): number =>
  (of === BACKUPS ? it.backupCreationTimestamp : it.snapshotCreationTimestamp) ||
  it.metadata.creationTimestamp;

/** An app can select one namespace several times. */
export const namespacesOf = ({ namespaceScopedResources = [] }: App): string[] => [
  ...new Set(namespaceScopedResources.map(({ namespace }) => namespace)),
];

export type App = ItemOf<typeof APPS>;
export type Schedule = ItemOf<typeof SCHEDULES>;
