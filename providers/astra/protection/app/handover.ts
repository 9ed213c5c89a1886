// Terraform destroys a schedule or hook before it replaces their app, and Astra may still refuse to delete the app. So
// in a replacement they are parked, and keep running until the app goes or their successor takes them over.
import { UNKNOWN, type Fields } from "../../../plugin/values";
import { knownId } from "../../core/attributes";
import type { PlanContext } from "../../core/session";

interface PartNote extends Fields {
  /** A value is absent if it is not known yet. */
  successor?: { readonly appId?: string; readonly key?: unknown };
}

/** Call this when a create is planned. `key` is what picks the parked object to take over, such as a hook's name. */
export function noteSuccessor({ note }: PlanContext, appId: unknown, key: unknown): void {
  (note as PartNote).successor = { appId: knownId(appId), key: key === UNKNOWN ? undefined : key };
}

/**
 * Whether to park the object instead of deleting it. That is so in a replacement whose app is not known yet, and in one
 * whose create will take this object over.
 */
export function awaitsSuccessor({ successor }: Readonly<PartNote>, appId: string, key: string): boolean {
  if (!successor) return false;
  return !successor.appId || (successor.appId === knownId(appId) && (successor.key ?? key) === key);
}
