import { setTimeout as sleep } from "node:timers/promises";
import { AstraError, RequestError } from "./errors";
import type { Http, Reply, Request } from "./http";

const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 10_000;
export const MAX_RETRY_AFTER_MS = 120_000;
const FIRST_POLL_MS = 50;
const MAX_POLL_MS = 5000;

async function pause(ms: number, stop: AbortSignal, doing: string): Promise<void> {
  try {
    await sleep(ms, undefined, { signal: stop });
  } catch {
    throw new AstraError("Interrupted", `Stopped while ${doing}. Run apply again to finish.`);
  }
}

/** Waits before the next try, or throws `error` if there is to be none. `tries` counts those made. */
export async function backOff(http: Http, error: unknown, tries: number): Promise<void> {
  if (!(error instanceof RequestError) || !error.failure.transient) throw error;
  const { retryAfterMs = 0 } = error.failure;
  if (retryAfterMs > MAX_RETRY_AFTER_MS) {
    throw error.advise(`The server asks for a pause of ${Math.round(retryAfterMs / 1000)}s. Try again then.`);
  }
  if (tries > http.connection.maxRetries) throw tries > 1 ? error.advise(`Tried ${tries} times.`) : error;
  const ceiling = Math.min(FIRST_BACKOFF_MS * 2 ** (tries - 1), MAX_BACKOFF_MS);
  await pause(
    retryAfterMs + (ceiling * (1 + Math.random())) / 2,
    http.stop,
    "waiting to try a request again",
  );
}

/** For requests that are safe to repeat: everything but POST. */
export async function sendWithRetries(http: Http, request: Request): Promise<Reply> {
  for (let tries = 1; ; tries++) {
    try {
      return await http.send(request);
    } catch (error) {
      await backOff(http, error, tries);
    }
  }
}

export interface Limit {
  readonly endsAt: number;
  readonly label: string;
  /** What to do once it has passed, where the advice for an apply does not fit. */
  readonly advice?: string;
}

/** What a poll found: the result, or the state that is still in the way. */
export type Progress<T> = { readonly done: T } | { readonly waitingOn: string };

/** `goal` completes "waiting for …". */
export async function poll<T>(
  goal: string,
  limit: Limit,
  stop: AbortSignal,
  look: () => Promise<Progress<T>>,
): Promise<T> {
  for (let interval = FIRST_POLL_MS; ; interval = Math.min(interval * 1.5, MAX_POLL_MS)) {
    const progress = await look();
    if ("done" in progress) return progress.done;
    const left = limit.endsAt - Date.now();
    if (left <= 0) {
      throw new AstraError(
        `Timed out waiting for ${goal}`,
        `It is still ${progress.waitingOn} after ${limit.label}. ${limit.advice ?? "Raise that limit, or run apply again."}`,
      );
    }
    await pause(Math.min(interval, left), stop, `waiting for ${goal}`);
  }
}
