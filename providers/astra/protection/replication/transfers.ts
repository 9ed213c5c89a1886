// A relationship sends nothing after its first transfer unless its app has a transfer schedule. A replication owns all
// such schedules of its two apps.
import type { AstraApi } from "../../api/client";
import type { Body } from "../../api/collection";
import { transferSchedulesOf, type Relationship } from "../../api/replication";
import { APPS, SCHEDULES, type Schedule } from "../../api/wire/apps";
import { DELETE_DESTINATION_DATA_LABEL, labelOf, metadataFor, userLabels } from "../../api/wire/labels";
import { wireFlag } from "../../core/attributes";
import { intervalOf, offsetOf, ruleEvery } from "../../inputs/recurrence";
import type { ReplicationValues } from "./schema";

const NAME = "replication";

export interface Cadence {
  readonly every_minutes: number;
  readonly offset_minutes?: number;
}

/** That of the enabled schedule with the shortest interval. The interval is 0 if none runs. */
function cadenceOf(schedules: readonly Schedule[]): Cadence {
  const [rule] = schedules
    .flatMap(({ enabled, recurrenceRule }) => (enabled && intervalOf(recurrenceRule) ? recurrenceRule : []))
    .sort((left, right) => intervalOf(left) - intervalOf(right));
  return rule ? { every_minutes: intervalOf(rule), offset_minutes: offsetOf(rule) } : { every_minutes: 0 };
}

/** After a reversal, the schedule that counts may be on either app. */
export async function readCadence(api: AstraApi, relationship: Relationship): Promise<Cadence> {
  const { sourceAppID, destinationAppID, isReversed } = relationship;
  const schedules = [];
  for (const id of isReversed ? [sourceAppID, destinationAppID] : [sourceAppID])
    if (id && (await api.of(APPS).cached.get(id)))
      schedules.push(...(await transferSchedulesOf(api, "cached", id)));
  return cadenceOf(schedules);
}

/** Makes sure that the app has a transfer schedule, and that each one has the planned times and flag. */
export async function writeTransferSchedules(api: AstraApi, planned: ReplicationValues): Promise<void> {
  const { every_minutes: minutes, offset_minutes: offset } = planned;
  const appId = planned.app_id.toLowerCase();
  const flag = wireFlag(planned.delete_destination_data);
  const body = (live?: Schedule): Body => ({
    name: live?.name ?? NAME,
    granularity: "custom",
    recurrenceRule: ruleEvery(minutes, offset, live?.recurrenceRule),
    replicate: "true",
    enabled: "true",
    snapshotRetention: String(live?.snapshotRetention ?? 0),
    backupRetention: String(live?.backupRetention ?? 0),
    metadata: metadataFor({ ...(live && userLabels(live)), [DELETE_DESTINATION_DATA_LABEL]: flag }, live),
  });
  const isAsPlanned = (live: Schedule): boolean =>
    cadenceOf([live]).every_minutes === minutes &&
    (offset === null || offsetOf(live.recurrenceRule) === offset) &&
    (labelOf(live, DELETE_DESTINATION_DATA_LABEL) ?? "false") === flag;

  const collection = api.of(SCHEDULES, appId);
  const existing = await transferSchedulesOf(api, "fresh", appId);
  if (existing.length === 0) await collection.create(NAME, body());
  for (const { id, name } of existing.filter((it) => !isAsPlanned(it)))
    await collection.update(id, name, body);
}

export async function deleteTransferSchedules(
  api: AstraApi,
  appIds: readonly (string | null)[],
): Promise<void> {
  for (const appId of appIds) {
    if (!appId || !(await api.of(APPS).get(appId))) continue;
    for (const { id, name } of await transferSchedulesOf(api, "fresh", appId))
      await api.of(SCHEDULES, appId).delete(id, name);
  }
}
