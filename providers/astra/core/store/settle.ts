import { AstraError } from "../../api/errors";
import { poll } from "../../api/wait";
import type { Item, Kind } from "../../api/wire/kind";
import type { Problem } from "../catalog/entry";
import type { Waiting } from "../session";

export interface Goal<T> {
  readonly state: string;
  readonly status: (item: T) => { readonly state: string; readonly reasons: readonly string[] };
}

/** The states that end a wait, with what the error calls them. `removed` is Astra's word for unreachable. */
const FAILED: Record<string, string> = {
  failed: "failed",
  removed: "is unreachable",
  unavailable: "is unavailable",
  ineligible: "is ineligible",
};

export const inState = (
  state: string,
): Goal<{ state: string; stateUnready?: string[]; stateDetails?: string[] }> => ({
  state,
  status: (item) => ({ state: item.state, reasons: item.stateUnready ?? item.stateDetails ?? [] }),
});

/** Waits until an object that was just written reaches every goal. */
export function settle<T extends Item & { name?: string }>(
  { session: { api }, deadline }: Waiting,
  kind: Kind<T>,
  written: T,
  goals: readonly Goal<T>[],
): Promise<T> {
  const { id, name = id } = written;
  const subject = `${kind.noun} ${name}`;
  let known: T | undefined = written;
  return poll<T>(`the ${subject}`, deadline, api.stop, async () => {
    const item = known ?? (await api.of(kind).require(id, name));
    known = undefined;
    const open = goals
      .filter((goal) => goal.status(item).state !== goal.state)
      .map((goal) => goal.status(item));
    for (const { state, reasons } of open) {
      const failure = FAILED[state];
      if (failure)
        throw new AstraError(`The ${subject} ${failure}`, reasons.join("\n") || `Its state is ${state}.`);
    }
    return open[0] ? { waitingOn: open[0].state || "without a state" } : { done: item };
  });
}

const PROBLEMS = new Map([
  ["removed", "is unreachable"],
  ["unavailable", "is unavailable"],
  ["deleting", "is being deleted"],
  ["failed", "has failed"],
  ["error", "is in error after a change that failed"],
]);

/** Makes the drift warning for a type whose `sound` states are healthy or passing. Any other state is a problem. */
export const problemUnless =
  (...sound: readonly string[]) =>
  ({ state }: { state?: string | null }): Problem => {
    if (typeof state !== "string" || sound.some((it) => it.toLowerCase() === state.toLowerCase()))
      return undefined;
    // A state is text from the server, and only a plain word is safe to print unescaped.
    return (
      PROBLEMS.get(state) ??
      (/^[a-z]{1,32}$/i.test(state) ? `is in the state ${state}` : "is in no known state")
    );
  };

/** For a cloud or a cluster. */
export const problemUnlessRunning = problemUnless("running", "pending", "discovering", "provisioning");

/** Waits until `look` no longer finds a state, because its object is gone. `goal` completes "waiting for …". */
export const awaitGone = (
  { session, deadline }: Waiting,
  goal: string,
  look: () => Promise<string | undefined>,
): Promise<undefined> =>
  poll<undefined>(goal, deadline, session.api.stop, async () => {
    const state = await look();
    return state === undefined ? { done: undefined } : { waitingOn: state };
  });
