// Finds the deletions that something outside the plan holds up. The provider cannot, since it sees one resource at a time.
import { replicates } from "../../../providers/astra/api/replication";
import { usesAmong, type Use } from "../../../providers/astra/api/use-rules";
import { APPS, BACKUPS, SCHEDULES } from "../../../providers/astra/api/wire/apps";
import { EXECUTION_HOOKS } from "../../../providers/astra/api/wire/hooks";
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { destinationOutlives, MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import { OTHER_SETTINGS } from "../../../providers/astra/api/wire/settings";
import { typeNamed } from "../../../providers/astra/catalog";
import { knownId } from "../../../providers/astra/core/attributes";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { textIn, type Fields } from "../terraform/plan-json";
import { destroysObject, type Change } from "./changes";
import { removes, type Draft } from "./draft";

export interface HeldUp {
  readonly change: Change;
  /** `stops`: the apply fails here. `parked`: the apply succeeds, and the object stays in Astra unmanaged. */
  readonly outcome: "stops" | "parked";
  /** What stays and holds it up, such as "app shop". */
  readonly by: readonly string[];
  /** Set if a list that could hold more was not read. */
  readonly isUnsure: boolean;
}

const KEPT_WHILE_USED = ["astra_hook_source", "astra_bucket", "astra_credential"];

/** By type: the kinds that can hold a deletion up, and that a report goes on without. */
const OPTIONAL_SOURCES: Record<string, readonly Kind<Item>[]> = {
  astra_hook_source: [EXECUTION_HOOKS],
  astra_bucket: [APPS, SCHEDULES, BACKUPS],
  astra_credential: [OTHER_SETTINGS],
  astra_app: [MIRRORS],
  astra_managed_cluster: [APPS],
};

/** An id may also stand inside a setting's JSON. */
const mentions = (values: Fields | null, id: string): boolean =>
  Object.values(values ?? {}).some((it) => knownId(it)?.includes(id));

const leavesAstra = (change: Change): boolean =>
  destroysObject(change) && !typeNamed(change.astraType)?.catalog.meanings.survivesDestroy;

function usesOf({ astraType, action }: Change, id: string, live: Inventory): Use[] {
  const kind = typeNamed(astraType)?.catalog.kind;
  if (kind && action === "delete" && KEPT_WHILE_USED.includes(astraType))
    return usesAmong(live, { kind, id });
  if (astraType === "astra_app")
    return live
      .all(MIRRORS)
      .flatMap((it) => (replicates(it, id) ? { kind: MIRRORS, id: it.id, name: `its ${MIRRORS.noun}` } : []));
  const apps = astraType === "astra_managed_cluster" ? live.where(APPS, "clusterID", id) : [];
  return apps.map((it) => ({ kind: APPS, id: it.id, name: `app ${it.name}` }));
}

/** It also puts an object that stays back into the draft. */
export function holdUpDeletions(draft: Draft): HeldUp[] {
  const { changes, live } = draft;
  const byId = new Map(
    changes.map((it) => [`${typeNamed(it.astraType)?.catalog.kind.noun ?? ""} ${String(it.before?.id)}`, it]),
  );
  // Astra deletes a destination app along with its established relationship.
  const leavingStandbys = changes
    .filter((it) => destroysObject(it) && !destinationOutlives(it.before?.state))
    .map(({ before }) => before?.destination_app_id);
  const ends = ({ kind, id: userId, appId }: Use, id: string): boolean =>
    leavingStandbys.includes(userId) ||
    [byId.get(`${kind.noun} ${userId}`), byId.get(`${APPS.noun} ${appId ?? ""}`)].some(
      (it) => it && (leavesAstra(it) || (mentions(it.before, id) && !mentions(it.after, id))),
    );

  return changes.filter(removes).flatMap((change): HeldUp[] => {
    const { astraType } = change;
    const id = textIn(change.before, "id") ?? "";
    const by = usesOf(change, id, live)
      .filter((it) => !ends(it, id))
      .map((it) => it.name);
    const isUnsure =
      OPTIONAL_SOURCES[astraType]?.some((kind) => live.unread.has(kind) && live.mayHide(kind)) ?? false;
    const outcome = KEPT_WHILE_USED.includes(astraType) ? "parked" : "stops";
    const kind = typeNamed(astraType)?.catalog.kind;
    if (kind && outcome === "parked" && by.length > 0 && !draft.inventory.get(kind, id))
      draft.append(kind, live.where(kind, "id", id));
    return by.length > 0 || isUnsure ? [{ change, outcome, by: by.sort(), isUnsure }] : [];
  });
}
