// What Astra deletes along with an object. The catalog declares that, and the provider's own warnings name the same objects.
import { BACKUPS } from "../../../providers/astra/api/wire/apps";
import { catalog, nounOf, typeNamed } from "../../../providers/astra/catalog";
import { listCascade } from "../../../providers/astra/core/catalog/cascades";
import type { Accounts } from "../account/accounts";
import { textIn, type Fields } from "../terraform/plan-json";
import type { Prediction } from "../predict/prediction";
import { destroysObject } from "../predict/changes";

export interface Taken {
  readonly kind: string;
  readonly name: string;
}

/** `values` are those of the object that is deleted. */
export type TakenWith = (type: string, values: Fields, account: string) => Promise<Taken[]>;

/** `onFailure` is told of an object whose children could not be listed. */
export function cascadesIn(
  { changes, names }: Prediction,
  accounts: Accounts,
  onFailure: (name: string) => void,
): TakenWith {
  // What the plan deletes itself has its own entry.
  const planned = new Set(changes.filter(destroysObject).map(({ before }) => before?.id));

  /** Snapshots and backups are no resources. A replication takes those that its destination app gained in a failover. */
  function erased(type: string, values: Fields, account: string): Taken[] {
    const { below, meanings } = typeNamed(type)?.catalog ?? {};
    const destination = meanings?.erases?.(values) && textIn(values, "destination_app_id");
    const kinds = destination
      ? [BACKUPS]
      : (below?.kinds ?? []).filter((kind) => !catalog.some((it) => it.catalog.kind === kind));
    const appId = destination ? destination : String(values.id);
    return kinds.flatMap(
      (kind) =>
        accounts
          .inventoryOf(account)
          ?.where(kind, "appID", appId)
          .map(({ name }) => ({ kind: kind.noun, name })) ?? [],
    );
  }

  return async (type, values, account) => {
    const api = accounts.apiOf(account);
    const id = String(values.id);
    const lists = api
      ? (typeNamed(type)?.catalog.cascades ?? []).map((it) => listCascade(api, "cached", it, id))
      : [];
    const children = await Promise.all(lists).catch(() => {
      onFailure(`${nounOf(type)} ${names.of(id)}`);
      return [];
    });
    return [
      ...erased(type, values, account),
      ...children
        .flat()
        .flatMap((it) => (planned.has(it.id) ? [] : { kind: it.child.kind.noun, name: it.name })),
    ];
  };
}
