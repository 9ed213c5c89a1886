import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, keyword, maybe, reasons, reference, text, texts, time } from "./shapes";

const side = { clusterID: reference, role: keyword };

/**
 * Replication relationships, which Astra's API calls mirrors. Never send a PUT to one: every PUT is an operation, and
 * `stateDesired: "established"` after a failover stops and overwrites the app that is serving.
 */
export const MIRRORS = kind({
  noun: "replication relationship",
  path: "k8s/v1/appMirrors",
  media: "appMirror",
  version: "1.0",
  versionFor: ({ namespaceMapping }) =>
    JSON.stringify(namespaceMapping ?? "").includes('"role":') ? "1.1" : undefined,
  shape: z.object({
    ...common,
    // A reversal swaps these four, and a reply about a failover may lack them.
    sourceAppID: reference,
    sourceClusterID: reference,
    destinationAppID: reference,
    destinationClusterID: reference,
    namespaceMapping: maybe(z.array(z.object({ ...side, namespaces: texts }))),
    storageClasses: maybe(z.array(z.object({ ...side, storageClassName: text }))),
    state: keyword,
    stateDetails: maybe(
      z.array(z.object({ type: text, additionalDetails: maybe(z.object({ completionTime: time })) })),
    ),
    healthState: keyword,
    healthStateDetails: reasons,
  }),
});

export type Mirror = ItemOf<typeof MIRRORS>;

/** The kind of state detail that reports a finished transfer. */
const TRANSFER_DETAIL = /\/24$/;

/** When the last transfer ended, in ISO 8601. */
export function lastTransferOf({ stateDetails = [] }: Mirror): string | null {
  const times = stateDetails
    .filter(({ type }) => TRANSFER_DETAIL.test(type))
    .map(({ additionalDetails }) => additionalDetails?.completionTime)
    .filter((it): it is number => Boolean(it));
  return times.length > 0 ? new Date(Math.max(...times)).toISOString() : null;
}

/** The state as Astra's documentation spells it. Replies are read in lower case. */
export const spellState = ({ state }: Mirror): string => state.replace(/over$/, "Over");

export const isFailedOver = (state: string | null): boolean => /^fail(ing|ed)over$/i.test(state ?? "");

/** Whether the destination app stays if a relationship in this state is deleted. A failover must have finished for that. */
export const destinationOutlives = (state: unknown): boolean => /^failedover$/i.test(String(state));
