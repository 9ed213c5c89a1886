// A copy of one account's objects, which a plan's changes are laid over type by type.
import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { typeNamed } from "../../../providers/astra/catalog";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import type { UNKNOWN } from "../../../providers/plugin/values";
import type { Location } from "../terraform/planned-stack";
import { actionOf, isMarked, textIn, type Fields, type ResourceChange } from "../terraform/plan-json";
import { destroysObject, ofType, writes, type Change } from "./changes";
import { NOT_YET_KNOWN } from "../account/names";
import type { Gap } from "../view/gaps";

/** Where in the view an unknown value would show. */
export type Concern = Pick<Gap, "part" | "fields">;

/** An undecided replacement is planned as an update. If it turns out to be more, the apply stops. */
export const removes = (change: Change): boolean => destroysObject(change) && !change.undecided;

/** An update sends only what it changes. So with a plan that is older than a hand edit, that edit stays. */
export const leavesAlone = ({ resource, before, after }: Change, attribute: string): boolean =>
  actionOf(resource) === "update" && isDeepStrictEqual(before?.[attribute], after?.[attribute]);

/** By kind. Parsing one for each new object would be much of a large review's time. */
const blanks = new Map<Kind<Item>, Item>();

export function newItem<T extends Item>(kind: Kind<T>, id: string = randomUUID()): T {
  const blank = (blanks.get(kind) ?? kind.shape.parse({ id })) as T;
  blanks.set(kind, blank);
  return { ...blank, id, metadata: { ...blank.metadata, creationTimestamp: Date.now() } };
}

/** A namespace that a look-up will find during apply. A name is absent if the plan does not show it either. */
export interface PendingNamespace {
  readonly cluster?: string;
  readonly name?: string;
  /** False if one of the two is absent, or if a place in the code stands for the cluster's name. */
  readonly isNamed: boolean;
}

/** One of a role binding's limits that is not known until apply. `UNKNOWN` may be anything. */
export type PendingLimit = PendingNamespace | typeof UNKNOWN;

/** A user or group whom a role binding or token is for, but who is not among the account's known objects. */
export interface StandIn {
  readonly name: string;
  /** Set if the plan does not show who this is: where the binding or token is, and the name that its index suggests. */
  readonly unknown?: { readonly location: Location; readonly guess: string | null };
}

export class Draft {
  readonly inventory: Inventory;
  readonly gaps: Gap[] = [];
  /** By the id of a role binding. */
  readonly pendingLimits = new Map<string, readonly PendingLimit[]>();
  /** By the made-up or unlisted id that they have in `inventory`. */
  readonly standIns = new Map<string, StandIn>();
  /** The id of the user or group that each role binding or token is for after the plan. */
  readonly holderIds = new Map<Change, string>();
  private readonly ids = new Map<Change, string>();
  private readonly byResource: ReadonlyMap<ResourceChange, Change>;

  constructor(
    /** The account before the plan. */
    readonly live: Inventory,
    /** Those of this account. */
    readonly changes: readonly Change[],
  ) {
    this.inventory = live.copy();
    this.byResource = new Map(changes.map((it) => [it.resource, it]));
  }

  changeOf(resource: ResourceChange): Change | undefined {
    return this.byResource.get(resource);
  }

  /** The object's id after the change. A new object gets a made-up one, unless `setId` gave it another. */
  idOf(change: Change): string {
    const id = this.ids.get(change) ?? textIn(change.after, "id") ?? randomUUID();
    this.ids.set(change, id);
    return id;
  }

  setId(change: Change, id: string): void {
    this.ids.set(change, id);
  }

  noteUnknown({ stack, resource }: Change, attribute: string, concern: Concern): void {
    const { path, address } = stack.locate(resource);
    this.gaps.push({
      ...concern,
      reason: `The ${attribute} of ${path ?? address} is not known until apply.`,
    });
  }

  /** The planned value. If any of it is not known yet, this notes a gap and returns undefined. */
  known(change: Change, attribute: string, concern: Concern): Fields[string] {
    if (isMarked(change.resource.change.after_unknown[attribute])) {
      this.noteUnknown(change, attribute, concern);
      return undefined;
    }
    const entry = typeNamed(change.astraType)?.catalog;
    const item =
      entry && leavesAlone(change, attribute) ? this.live.get(entry.kind, this.idOf(change)) : undefined;
    return (item && entry?.toState(item)[attribute]) ?? change.after?.[attribute];
  }

  text(change: Change, attribute: string, concern: Concern): string {
    const value = this.known(change, attribute, concern);
    return typeof value === "string" ? value : NOT_YET_KNOWN;
  }

  keep<T extends Item>(kind: Kind<T>, stays: (item: T) => boolean): void {
    if (this.inventory.wasListed(kind)) this.inventory.add(kind, this.inventory.all(kind).filter(stays));
  }

  append<T extends Item>(kind: Kind<T>, items: readonly T[]): void {
    this.inventory.add(kind, [...this.inventory.all(kind), ...items]);
  }

  /** The ids of the objects that the plan deletes or replaces. */
  removedIds(type: string): Set<unknown> {
    return new Set(
      ofType(this.changes, type)
        .filter(removes)
        .map(({ before }) => before?.id),
    );
  }

  /** Also removes what Astra deletes along with those objects. */
  remove(type: string, kind: Kind<Item>, gone: ReadonlySet<unknown> = this.removedIds(type)): void {
    this.keep(kind, ({ id }) => !gone.has(id));
    for (const child of typeNamed(type)?.catalog.cascades?.flatMap(({ children }) => children) ?? [])
      this.keep(child.kind, (item) => !gone.has(item[child.field as keyof Item]));
  }

  /** Adds or edits the objects that the plan writes. `fieldsOf` gives the fields that the view reads. */
  write<T extends Item>(
    type: string,
    kind: Kind<T>,
    fieldsOf: (change: Change, current: T) => Partial<T>,
  ): void {
    const items = new Map(this.inventory.all(kind).map((item) => [item.id, item]));
    for (const change of ofType(this.changes, type).filter(writes)) {
      const id = this.idOf(change);
      // An update does not bring back what a cascade or an LDAP reset has taken, unless it may be a replacement.
      if (change.action === "update" && this.live.get(kind, id) && !items.has(id)) continue;
      const current = items.get(id) ?? newItem(kind, id);
      const metadata = { ...current.metadata, modificationTimestamp: Date.now() };
      items.set(id, { ...current, metadata, ...fieldsOf(change, current) });
    }
    this.inventory.add(kind, [...items.values()]);
  }
}
