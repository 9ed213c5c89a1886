// Terraform destroys a schedule or hook before it replaces their app, and Astra may still refuse to delete the app. So
// in a replacement they are parked, and keep running until the app goes or their successor takes them over.
import { UNKNOWN, type Fields } from "../../../plugin/values";
import { knownId } from "../../core/attributes";
import type { PlanContext } from "../../core/session";

interface PartNote extends Fields {
  /** A value is absent if it is not known yet. */
  successor?: { readonly appId?: string; readonly key?: unknown };
}

/** To call when a create is planned. `key` is what a takeover matches by, such as a hook's name. */
export function noteSuccessor({ note }: PlanContext, appId: unknown, key: unknown): void {
  (note as PartNote).successor = { appId: knownId(appId), key: key === UNKNOWN ? undefined : key };
}

/** Whether this deletion belongs to a replacement whose app is not known yet, or that will take the object over. */
export function awaitsSuccessor({ successor }: Readonly<PartNote>, appId: string, key: string): boolean {
  if (!successor) return false;
  return !successor.appId || (successor.appId === knownId(appId) && (successor.key ?? key) === key);
}
