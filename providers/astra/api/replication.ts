// Reads replication relationships in the direction in which they were created, whatever has happened to them since.
import type { AstraApi } from "./client";
import type { Source } from "./collection";
import { noneIfFeatureIsOff } from "./errors";
import { APPS, SCHEDULES, type Schedule } from "./wire/apps";
import { labelOf, REPLICATED_APP_LABEL } from "./wire/labels";
import { isFailedOver, MIRRORS, type Mirror } from "./wire/mirrors";

/** A mirror whose source and destination are the original ones. An id that Astra does not reveal is empty. */
export interface Relationship extends Mirror {
  /** Whether data now flows from the original destination to the original source. */
  readonly isReversed: boolean;
}

/** A relationship creates its destination app, so of its two apps the older one is the original source. */
async function olderAppOf(api: AstraApi, { sourceAppID, destinationAppID }: Mirror): Promise<string> {
  if (!sourceAppID || !destinationAppID) return sourceAppID;
  const createdAt = async (id: string): Promise<number> =>
    (await api.of(APPS).cached.get(id))?.metadata.creationTimestamp ?? NaN;
  return (await createdAt(destinationAppID)) < (await createdAt(sourceAppID))
    ? destinationAppID
    : sourceAppID;
}

/** `appId` is the original source, if the caller knows it. */
export async function orient(api: AstraApi, mirror: Mirror, appId?: string): Promise<Relationship> {
  const original = appId ?? labelOf(mirror, REPLICATED_APP_LABEL) ?? (await olderAppOf(api, mirror));
  if (!mirror.sourceAppID || mirror.sourceAppID === original)
    return { ...mirror, sourceAppID: original, isReversed: false };
  return {
    ...mirror,
    sourceAppID: original,
    sourceClusterID: mirror.destinationClusterID,
    destinationAppID: mirror.sourceAppID,
    destinationClusterID: mirror.sourceClusterID,
    isReversed: true,
  };
}

/** Astra may go on listing a relationship that it has deleted. */
export const stillExists = ({ state }: Mirror): boolean => state !== "deleted";

/** Whether the app is on either side of the relationship. */
export const replicates = (mirror: Mirror, appId: string): boolean =>
  stillExists(mirror) &&
  [mirror.sourceAppID, mirror.destinationAppID, labelOf(mirror, REPLICATED_APP_LABEL)].includes(appId);

/** The relationship that an app is on either side of. A server without replication has none. */
export async function relationshipOf(
  api: AstraApi,
  source: Source,
  appId: string,
): Promise<Relationship | undefined> {
  const mirrors = await api.of(MIRRORS).from(source).list().catch(noneIfFeatureIsOff);
  const mirror = mirrors.find((it) => replicates(it, appId));
  return mirror && orient(api, mirror);
}

/** "failed over" or "reversed" if someone has switched the relationship, so that the destination may be serving. */
export function switchOf({
  state,
  isReversed,
}: {
  state: string | null;
  isReversed: boolean | null;
}): string | undefined {
  if (isFailedOver(state)) return "failed over";
  return isReversed ? "reversed" : undefined;
}

/** The schedules that make Astra send an app's changes to the destination. */
export const transferSchedulesOf = async (
  api: AstraApi,
  source: Source,
  appId: string,
): Promise<Schedule[]> => (await api.of(SCHEDULES, appId).from(source).list()).filter((it) => it.replicate);
