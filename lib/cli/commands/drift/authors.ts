// Says when an object was changed and by whom, as far as Astra recorded it.
import { AstraError } from "../../../../providers/astra/api/errors";
import { EVENTS } from "../../../../providers/astra/api/wire/events";
import type { Item, Kind } from "../../../../providers/astra/api/wire/kind";
import { NIL_UUID } from "../../../../providers/astra/api/wire/shapes";
import { catalog } from "../../../../providers/astra/catalog";
import type { ConnectedAccount, Accounts } from "../../account/accounts";
import type { Names } from "../../account/names";
import { isoTime } from "../../account/wording";

export interface Authored {
  /** In ISO 8601. */
  at?: string | null;
  by?: string | null;
}

interface Found extends Authored {
  readonly kind: string;
  readonly id: string | null;
}

type Recorded = readonly [time: number, userId: string];

/** Events are read for this many findings at most, since each costs a request. */
const MAX_EVENT_LOOKS = 50;
/** An event further than this from the object's own time is of another change. */
const SAME_CHANGE_MS = 2000;

class Events {
  private looks = 0;

  /**
   * The object's latest successful write. Returns undefined if the server has no such event, or hides events from us.
   */
  async last(
    { api }: ConnectedAccount,
    id: string,
    method: "put" | "delete",
    kind: Kind<Item>,
  ): Promise<Recorded | undefined> {
    if (++this.looks > MAX_EVENT_LOOKS) return undefined;
    const events = await api
      .of(EVENTS)
      .list({ field: "resourceID", value: id })
      .catch((error: unknown) => {
        if (!(error instanceof AstraError)) throw error;
        this.looks = Infinity;
        return [];
      });
    const [event] = events
      .filter(
        (it) =>
          it.resourceType === `application/astra-${kind.media}` &&
          it.resourceMethod === method &&
          it.resourceMethodResult.startsWith("2"),
      )
      .sort((left, right) => right.eventTime - left.eventTime);
    return event && [event.eventTime, event.userID];
  }
}

async function lastChange(
  account: ConnectedAccount,
  item: Item,
  kind: Kind<Item>,
  events: Events,
): Promise<Recorded | undefined> {
  const { modificationTimestamp: time, creationTimestamp: created, modifiedBy } = item.metadata;
  if (time === created) return undefined;
  if (modifiedBy) return [time, modifiedBy];
  const event = await events.last(account, item.id, "put", kind);
  return [time, event && Math.abs(event[0] - time) <= SAME_CHANGE_MS ? event[1] : ""];
}

export async function addAuthors(
  accounts: Accounts,
  names: Names,
  { changed, deleted, unmanaged }: Record<"changed" | "deleted" | "unmanaged", readonly Found[]>,
): Promise<void> {
  const events = new Events();

  async function add(
    finding: Found,
    look: (
      account: ConnectedAccount,
      kind: Kind<Item>,
      id: string,
    ) => Promise<Recorded | undefined> | Recorded | undefined,
  ): Promise<void> {
    const kind = catalog.find(({ catalog: entry }) => entry.noun === finding.kind)?.catalog.kind;
    let recorded: Recorded | undefined;
    for (const account of accounts.all)
      if (kind && finding.id) recorded ??= await look(account, kind, finding.id);
    const [time = NaN, userId = ""] = recorded ?? [];
    finding.at = isoTime(time);
    finding.by = ["", NIL_UUID].includes(userId) ? null : names.of(userId);
  }

  for (const finding of changed) {
    await add(finding, (account, kind, id) => {
      const item = account.inventory.get(kind, id);
      return item && lastChange(account, item, kind, events);
    });
  }
  for (const finding of deleted)
    await add(finding, (account, kind, id) => events.last(account, id, "delete", kind));
  for (const finding of unmanaged) {
    await add(finding, ({ inventory }, kind, id) => {
      const metadata = inventory.get(kind, id)?.metadata;
      return metadata && [metadata.creationTimestamp, metadata.createdBy];
    });
  }
}
