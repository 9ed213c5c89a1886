// A cloud or cluster may be running before Astra lists what it holds.
import { setTimeout as sleep } from "node:timers/promises";
import { runState, type Session } from "./session";

const PATIENCE_MS = 30_000;
const INTERVAL_MS = 500;

const discoveryIn = runState(() => ({ until: 0 }));

export function noteDiscovery(session: Session): void {
  discoveryIn(session).until = Date.now() + PATIENCE_MS;
}

/** Repeats `look` until it finds something. It waits only shortly after this run added a cloud or managed a cluster. */
export async function awaitDiscovery<T>(session: Session, look: () => Promise<T[]>): Promise<T[]> {
  for (;;) {
    const found = await look();
    if (found.length > 0 || Date.now() > discoveryIn(session).until || session.api.stop.aborted) return found;
    await sleep(INTERVAL_MS);
  }
}
