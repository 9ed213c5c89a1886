// Finds where a plan undoes what someone did in Astra by hand. The engine reports those changes as `resource_drift`.
import { groupBy } from "../../../providers/astra/api/group-by";
import { nounOf, typeNamed } from "../../../providers/astra/catalog";
import { isUuid } from "../../../providers/astra/inputs/checks";
import { differingNames } from "../../../providers/plugin/equality";
import { driftedFields } from "../terraform/drifted-fields";
import { readable, type FieldChange } from "../account/fields";
import { actionOf, isMarked, textIn, type Fields, type ResourceChange } from "../terraform/plan-json";
import type { Location, PlannedStack } from "../terraform/planned-stack";
import { writes, type Change } from "../predict/changes";
import { NOT_YET_KNOWN } from "../account/names";
import { placeOf, type Prediction } from "../predict/prediction";

export interface Undone extends Location {
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
  readonly user?: string;
  /**
   * What was done in Astra. `disabled` is a user whom state has as disabled too, so that nobody can tell who did it.
   * `reset` is a disabled user whom an LDAP reset deletes.
   */
  readonly change: "deleted" | "changed" | "disabled" | "reset";
  /** Whether the plan gives back access that was taken away. */
  readonly restoresAccess: boolean;
  /** For an object that was changed: `was` is the value in Astra now, and `is` the planned one. */
  readonly fields: readonly FieldChange[];
}

const knownAfter = ({ after, resource }: Change): Fields =>
  Object.fromEntries(
    Object.entries(after ?? {}).filter(([name]) => !isMarked(resource.change.after_unknown[name])),
  );

function undoneBy(change: Change, drift: ResourceChange | undefined, prediction: Prediction): Undone[] {
  const type = typeNamed(change.astraType);
  const stored = drift ? drift.change.before : change.before;
  const live = drift ? drift.change.after : change.before;
  const sensitive = (drift ?? change.resource).change.before_sensitive;
  // A create whose reply was lost has no real id, and nobody deleted its object.
  if (!type || !stored || !isUuid(textIn(stored, "id") ?? "")) return [];
  const planned = knownAfter(change);
  const edited = live ? differingNames(type.schema, live, planned) : [];
  const undone = (drift ? driftedFields(drift) : []).filter((name) => edited.includes(name));
  const restoresAccess = type.catalog.meanings.givesBack?.(stored, live, planned) ?? false;
  if (live && undone.length === 0 && !restoresAccess) return [];
  const shown = (field: string, values: Fields): unknown =>
    readable(type.name, field, values[field], sensitive, prediction.names);
  return [
    {
      kind: nounOf(type.name),
      name: prediction.names.ofResource(type.name, stored, sensitive) ?? change.resource.address,
      change: !live ? "deleted" : undone.length > 0 ? "changed" : "disabled",
      restoresAccess,
      fields: undone.map((field) => ({
        field,
        was: shown(field, live ?? {}),
        is: field in planned ? shown(field, planned) : NOT_YET_KNOWN,
      })),
      ...placeOf(change, prediction),
    },
  ];
}

/** A pull request may also give the object another address, so a create is matched by what it describes too. */
function driftBehind(stack: PlannedStack): (change: Change) => ResourceChange | undefined {
  const drifts = stack.plan.resource_drift.filter(({ mode, deposed }) => mode === "managed" && !deposed);
  const identityOf = (type: string, values: Fields | null): string | undefined => {
    const identity = values ? typeNamed(type)?.recognition.identify(values) : undefined;
    return identity && `${type} ${identity}`;
  };
  const byAddress = new Map(drifts.map((it) => [it.address, it]));
  const destroyed = new Set(
    stack.plan.resource_changes.filter((it) => actionOf(it) === "delete").map((it) => it.address),
  );
  const leaving = new Map(
    drifts
      .filter((it) => !it.change.after || destroyed.has(it.address))
      .map((it) => [identityOf(it.type, it.change.before), it]),
  );
  leaving.delete(undefined);
  return (change) => {
    const { resource, astraType, action } = change;
    const here = byAddress.get(resource.address) ?? byAddress.get(resource.previous_address ?? "");
    if (action !== "create" || here?.change.after) return here;
    const identity = identityOf(astraType, knownAfter(change));
    // The same address with another identity is someone else.
    return identity ? leaving.get(identity) : here;
  };
}

/** Astra adds a group's member again at their next login, as a new user who is enabled. */
function lockOutsLiftedByReset(prediction: Prediction): Undone[] {
  const { changes, accounts, before, after } = prediction;
  // A managed user's replacement is judged by itself.
  const replaced = new Set(changes.filter(({ action }) => action === "replace").map((it) => it.before?.id));
  return before.principals.flatMap(({ kind, id, key, name, account, isLdap, isEnabled }): Undone[] => {
    const reset = accounts.get(account)?.reset;
    if (!reset || !isLdap || isEnabled || replaced.has(id) || after.withKey(key)?.isEnabled === false)
      return [];
    return [
      { kind, name, change: "reset", restoresAccess: true, fields: [], ...placeOf(reset.change, prediction) },
    ];
  });
}

export function findUndone(prediction: Prediction): Undone[] {
  const written = prediction.changes.filter((it) => it.astraType && writes(it));
  return [...groupBy(written, ({ stack }) => stack)]
    .flatMap(([stack, changes]) => {
      const driftOf = driftBehind(stack);
      return changes.flatMap((change) => undoneBy(change, driftOf(change), prediction));
    })
    .concat(lockOutsLiftedByReset(prediction))
    .sort((left, right) => Number(right.restoresAccess) - Number(left.restoresAccess));
}
