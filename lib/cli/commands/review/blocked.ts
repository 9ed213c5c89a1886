// Finds the deletions that something outside the plan will hold up. The provider cannot, since it sees one resource at a time.
import type { AstraApi } from "../../../../providers/astra/api/client";
import { relationshipOf } from "../../../../providers/astra/api/replication";
import { usersOf, type Use } from "../../../../providers/astra/api/uses";
import { APPS } from "../../../../providers/astra/api/wire/apps";
import { destinationOutlives, MIRRORS } from "../../../../providers/astra/api/wire/mirrors";
import { nounOf, typeNamed } from "../../../../providers/astra/catalog";
import { knownId } from "../../../../providers/astra/core/attributes";
import { textIn, type Fields } from "../../terraform/plan-json";
import type { Location } from "../../terraform/planned-stack";
import { destroysObject, type Change } from "../../plan/changes";
import { placeOf, type BeforeAndAfter } from "../../plan/before-and-after";

export interface Blocked extends Location {
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
  /** `stops`: the apply fails here. `parked`: the apply succeeds, and the object stays in Astra unmanaged. */
  readonly outcome: "stops" | "parked";
  /** What stays and holds it up, such as "app shop". */
  readonly by: readonly string[];
}

const KEPT_WHILE_USED = ["astra_hook_source", "astra_bucket", "astra_credential"];

/** An id may also stand inside a setting's JSON. */
const mentions = (values: Fields | null, id: string): boolean =>
  Object.values(values ?? {}).some((it) => knownId(it)?.includes(id));

const leavesAstra = (change: Change): boolean =>
  destroysObject(change) && !typeNamed(change.astraType)?.catalog.meanings.survivesDestroy;

async function usesOf(change: Change, id: string, api: AstraApi): Promise<Use[]> {
  const { astraType, action } = change;
  const kind = typeNamed(astraType)?.catalog.kind;
  if (kind && action === "delete" && KEPT_WHILE_USED.includes(astraType))
    return usersOf(api, { kind, id, name: id });
  if (astraType === "astra_app") {
    const relationship = await relationshipOf(api, "cached", id);
    return relationship ? [{ kind: MIRRORS, id: relationship.id, name: `its ${MIRRORS.noun}` }] : [];
  }
  if (astraType !== "astra_managed_cluster") return [];
  const apps = await api.of(APPS).cached.list({ field: "clusterID", value: id });
  return apps.map((it) => ({ kind: APPS, id: it.id, name: `app ${it.name}` }));
}

/** `onFailure` is told of a deletion that could not be checked. */
export async function findBlocked(
  beforeAndAfter: BeforeAndAfter,
  onFailure: (name: string) => void,
): Promise<Blocked[]> {
  const { changes, accounts, names } = beforeAndAfter;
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

  const blocked: Blocked[] = [];
  for (const change of changes.filter((it) => destroysObject(it) && !it.undecided)) {
    const id = textIn(change.before, "id");
    const api = accounts.apiOf(change.account);
    if (!id || !api) continue;
    const kind = nounOf(change.astraType);
    const name = names.of(id);
    const uses = await usesOf(change, id, api).catch((): Use[] => {
      onFailure(`${kind} ${name}`);
      return [];
    });
    const by = uses.filter((it) => !ends(it, id)).map((it) => it.name);
    const outcome = KEPT_WHILE_USED.includes(change.astraType) ? "parked" : "stops";
    if (by.length > 0)
      blocked.push({ kind, name, outcome, by: by.sort(), ...placeOf(change, beforeAndAfter) });
  }
  return blocked;
}
