import type { Deadline } from "../../../plugin/timeouts";
import type { AstraApi } from "../../api/client";
import { AstraError } from "../../api/errors";
import { orient, switchOf, type Relationship } from "../../api/replication";
import { poll } from "../../api/wait";
import type { App } from "../../api/wire/apps";
import { MIRRORS, spellState } from "../../api/wire/mirrors";

/** Waits for a new relationship's first transfer. Astra has no failed state for it, and critical health can pass. */
export const awaitEstablished = (
  api: AstraApi,
  deadline: Deadline,
  id: string,
  app: App,
): Promise<Relationship> =>
  poll<Relationship>(`the replication of ${app.name}`, deadline, api.stop, async () => {
    const live = await orient(api, await api.of(MIRRORS).require(id, app.name), app.id);
    const summary = `The replication of ${app.name} could not be established`;
    const switched = switchOf(live);
    if (switched)
      throw new AstraError(
        summary,
        `It is ${switched} by now. Run "terraform untaint" on it, and plans will leave it alone.`,
      );
    if (live.state === "established") return { done: live };
    const health =
      live.healthState === "critical"
        ? `, in critical health (${live.healthStateDetails.join(" ") || "no reason given"}),`
        : "";
    return { waitingOn: (spellState(live) || "without a state") + health };
  });
