// What may stop working after a change, though the plan does not touch it.
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { MANAGED_CLUSTERS, NAMESPACES } from "../../../providers/astra/api/wire/topology";
import { nounOf, typeNamed } from "../../../providers/astra/catalog";
import { isAstra, textIn, type StateResource } from "../terraform/plan-json";
import type { Location, PlannedStack } from "../terraform/planned-stack";
import type { PredictedAccount } from "../predict/account";
import { destroysObject } from "../predict/changes";
import { liveInventory, placeOf, type Prediction } from "../predict/prediction";

export interface Risk extends Location {
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
  readonly risk: string;
}

const findDeclaredRisks = (prediction: Prediction): Risk[] =>
  prediction.changes.flatMap((change) => {
    const { astraType, before, after, resource, account } = change;
    const inventory = liveInventory(prediction, account);
    const meanings = typeNamed(astraType)?.catalog.meanings;
    const risk =
      before && inventory && meanings?.risks?.(before, destroysObject(change) ? null : after, inventory);
    if (!risk) return [];
    const name = prediction.names.ofResource(astraType, before, resource.change.before_sensitive);
    return {
      kind: nounOf(astraType),
      name: name ?? resource.address,
      risk,
      ...placeOf(change, prediction),
    };
  });

/** Astra lists storage classes only under a managed cluster, so that cluster stands for them. */
const KINDS_WITHOUT_RESOURCE: Record<string, Kind<Item>> = {
  astra_namespace: NAMESPACES,
  astra_storage_class: MANAGED_CLUSTERS,
};

/** A look-up goes by name, so it still finds an object that the plan deletes and creates again. */
function losesObject({ type, values }: StateResource, { draft }: PredictedAccount): boolean {
  const clusterId = textIn(values, "cluster_id");
  const id = (type === "astra_storage_class" ? clusterId : textIn(values, "id")) ?? "";
  const kind = KINDS_WITHOUT_RESOURCE[type] ?? typeNamed(type)?.catalog.kind;
  if (!kind || !draft.live.get(kind, id) || draft.inventory.get(kind, id)) return false;
  const owner = KINDS_WITHOUT_RESOURCE[type] ? clusterId : id;
  return !draft.changes.some(({ action, before }) => action === "replace" && before?.id === owner);
}

const lostLookUpRisk = (place: string | undefined): string =>
  `This plan deletes what this look-up finds, so every later plan fails. ${place ? `Remove its name from ${place} too.` : "Remove the look-up too, or whatever names the object."}`;

function findLostLookUps(stacks: readonly PlannedStack[], prediction: Prediction): Risk[] {
  return stacks.flatMap((stack) =>
    stack.state
      .filter((it) => isAstra(it) && it.mode === "data")
      .flatMap((lookUp) => {
        const account = [...prediction.accounts.values()].find((it) => losesObject(lookUp, it));
        if (!account) return [];
        return {
          kind: nounOf(lookUp.type).replace("astra_", "").replace("_", " "),
          name: prediction.names.of(String(lookUp.values.id)),
          risk: lostLookUpRisk(textIn(lookUp.values, "named_in")),
          account: prediction.labelOf(account.id),
          ...stack.locate(lookUp),
          path: null,
        };
      }),
  );
}

export const findRisks = (stacks: readonly PlannedStack[], prediction: Prediction): Risk[] => [
  ...findDeclaredRisks(prediction),
  ...findLostLookUps(stacks, prediction),
];
