// Astra applies a setting some time after the PUT, and may then refuse it.
import type { AstraApi } from "./client";
import { AstraError } from "./errors";
import { poll, type Limit } from "./wait";
import { SETTINGS, type Setting } from "./wire/settings";

/** How long an error that was there before a write may still be the old one. */
const STALE_ERROR_MS = 10_000;

/** The setting once an earlier change, perhaps from a run that was cut off, has finished. */
export function awaitSettled(
  api: AstraApi,
  limit: Limit,
  subject: string,
  read: () => Promise<Setting>,
): Promise<Setting> {
  return poll<Setting>(`an earlier change of ${subject}`, limit, api.stop, async () => {
    const setting = await read();
    return setting.state === "pending" ? { waitingOn: "pending" } : { done: setting };
  });
}

interface Write {
  readonly before: Setting;
  /** As read right after the PUT. */
  readonly written: Setting;
  /** `valid` alone may still describe the previous configuration. */
  readonly holds: (setting: Setting) => boolean;
  /** Completes "waiting for …". */
  readonly subject: string;
  /** Completes "Astra could not …". */
  readonly action: string;
}

export function awaitSetting(
  api: AstraApi,
  limit: Limit,
  { before, written, holds, subject, action }: Write,
): Promise<Setting> {
  const isOldError = ({ state, stateUnready }: Setting): boolean =>
    state === "error" && before.state === "error" && stateUnready.join() === before.stateUnready.join();
  let staleUntil = isOldError(written) ? Math.min(Date.now() + STALE_ERROR_MS, limit.endsAt) : 0;
  return poll<Setting>(subject, limit, api.stop, async () => {
    const setting = await api.of(SETTINGS).require(before.id, before.name);
    if (!isOldError(setting)) staleUntil = 0;
    if (setting.state === "error" && Date.now() >= staleUntil)
      throw new AstraError(
        `Astra could not ${action}`,
        setting.stateUnready.join("\n") || "It gave no reason.",
      );
    if (setting.state !== "valid") return { waitingOn: setting.state };
    return holds(setting) ? { done: setting } : { waitingOn: "on another configuration" };
  });
}
