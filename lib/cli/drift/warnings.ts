import { catalog, namingAttribute, nounOf, typeNamed } from "../../../providers/astra/catalog";
import { Inventory } from "../../../providers/astra/store/inventory";
import { isManagedAstra, textIn, type Fields, type StateResource } from "../engine/plan-json";

export interface Warning {
  readonly kind: string;
  readonly name: string;
  readonly problem: string;
}

function warningsFor(type: string, values: Fields): Warning[] {
  const found = typeNamed(type)?.catalog.problemOf?.(values);
  if (!found) return [];
  return [
    {
      kind: found.kind ?? nounOf(type),
      name: textIn(values, namingAttribute(type, values) ?? "") ?? "",
      problem: found.problem,
    },
  ];
}

/** What needs attention though nothing drifted. `inventories` adds the objects that no stack manages. */
export function findWarnings(state: readonly StateResource[], inventories: readonly Inventory[]): Warning[] {
  const found = [
    ...state.filter(isManagedAstra).flatMap(({ type, values }) => warningsFor(type, values)),
    ...inventories.flatMap((inventory) =>
      catalog.flatMap(({ name, catalog: entry }) =>
        inventory.all(entry.kind).flatMap((item) => warningsFor(name, entry.toState(item))),
      ),
    ),
  ];
  return [...new Map(found.map((warning) => [JSON.stringify(warning), warning])).values()];
}
