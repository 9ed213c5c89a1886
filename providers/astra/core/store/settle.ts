import type { Deadline } from "../../../plugin/timeouts";
import type { AstraApi } from "../../api/client";
import { AstraError } from "../../api/errors";
import { poll } from "../../api/wait";
import type { Item, Kind } from "../../api/wire/kind";
import type { Problem } from "../catalog/entry";

export interface Status {
  readonly state: string;
  readonly reasons: readonly string[];
}

export interface Goal<T> {
  readonly state: string;
  readonly status: (item: T) => Status;
}

/** The states that end a wait, with what the error calls them. `removed` is Astra's word for unreachable. */
const FAILED: Record<string, string> = {
  failed: "failed",
  removed: "is unreachable",
  unavailable: "is unavailable",
  ineligible: "is ineligible",
};

export const RUNNING: Goal<{ state: string; stateUnready: string[] }> = {
  state: "running",
  status: ({ state, stateUnready }) => ({ state, reasons: stateUnready }),
};

/** Waits until an object that was just written reaches every goal. */
export function settle<T extends Item & { name: string }>(
  { session: { api }, deadline }: { session: { api: AstraApi }; deadline: Deadline },
  kind: Kind<T>,
  written: T,
  ...goals: Goal<T>[]
): Promise<T> {
  const subject = `${kind.noun} ${written.name}`;
  let known: T | undefined = written;
  return poll<T>(`the ${subject}`, deadline, api.stop, async () => {
    const item = known ?? (await api.of(kind).require(written.id, written.name));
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

/** The drift warning for an object whose `state` needs attention. */
export function stateProblem({ state }: { state?: string | null }): Problem | undefined {
  if (state === "removed") return { problem: "is unreachable" };
  if (state === "unavailable") return { problem: "is unavailable" };
  if (state === "deleting") return { problem: "is being deleted" };
  return state === "failed" ? { problem: "has failed" } : undefined;
}
