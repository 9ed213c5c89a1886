// Finds the user or group that a role binding or token is for, also where the plan does not show their id.
import { GROUPS, USERS, type Group, type User } from "../../../providers/astra/api/wire/identity";
import { knownId } from "../../../providers/astra/core/attributes";
import { dnKey, foldCase } from "../../../providers/astra/inputs/dn";
import { NOT_YET_KNOWN, type Names } from "../account/names";
import { isAstra, isMarked, textIn, type Fields, type ResourceChange } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import type { Change } from "./changes";
import { newItem, type Draft, type StandIn } from "./draft";

export type PrincipalKind = "user" | "group";

/** The same for one person or group on both sides of a replacement. */
export const principalKey = (kind: PrincipalKind, account: string, identity: string): string =>
  `${account} ${kind} ${kind === "user" ? foldCase(identity) : dnKey(identity)}`;

export const holderKindOf = ({ after, before, resource }: Change): PrincipalKind =>
  textIn(after ?? before, "group_id") || isMarked(resource.change.after_unknown.group_id) ? "group" : "user";

interface Stranger extends StandIn {
  readonly id?: string;
  readonly values: Fields | null;
  /** What stands for their email or DN, if `values` has none. */
  readonly identity: string;
}

export class Holders {
  /** By principal key: the users and groups after the plan. */
  private readonly ids = new Map<string, string>();

  private readonly users: User[] = [];
  private readonly groups: Group[] = [];
  private readonly states = new Map<PlannedStack, Map<string, Fields>>();

  /** The draft must have its users and groups already. */
  constructor(
    private readonly draft: Draft,
    private readonly names: Names,
  ) {
    const { inventory } = draft;
    for (const { id, email } of inventory.all(USERS))
      this.ids.set(principalKey("user", inventory.accountId, email), id);
    for (const { id, authID } of inventory.all(GROUPS))
      this.ids.set(principalKey("group", inventory.accountId, authID), id);
  }

  /** The holder's id after the change. Whoever the account lacks gets a stand-in. */
  idFor(change: Change): string {
    const id = this.draft.holderIds.get(change) ?? this.find(change, holderKindOf(change));
    this.draft.holderIds.set(change, id);
    return id;
  }

  /** Call this last. It adds the stand-ins to the draft's users and groups. */
  addStandIns(): void {
    this.draft.append(USERS, this.users);
    this.draft.append(GROUPS, this.groups);
  }

  private find(change: Change, kind: PrincipalKind): string {
    const { stack, resource, after, account } = change;
    const attribute = `${kind}_id`;
    const id = knownId(after?.[attribute]);
    if (id) return this.byId(change, kind, id);
    const ofKind = (target?: ResourceChange): ResourceChange | undefined =>
      target?.type === `astra_${kind}` ? target : undefined;
    const target = ofKind(stack.configuration.soleTargetOf(resource, attribute));
    if (!target) {
      const guessed = ofKind(stack.configuration.guessTargetOf(resource, attribute));
      return this.standIn(kind, {
        name: NOT_YET_KNOWN,
        values: null,
        identity: `${stack.workdir.stack ?? ""} ${resource.address}`,
        unknown: { location: stack.locate(resource), guess: guessed ? this.nameOf(guessed) : null },
      });
    }
    const planned = this.draft.changeOf(target);
    if (planned) return this.draft.idOf(planned);
    // A look-up that waits for apply still shows whom it will look for.
    const values = target.change.after;
    const identity = identityIn(kind, values) ?? target.address;
    return (
      this.ids.get(principalKey(kind, account, identity)) ??
      this.standIn(kind, { name: this.nameOf(target), values, identity })
    );
  }

  private byId({ stack }: Change, kind: PrincipalKind, id: string): string {
    const { live, inventory, standIns } = this.draft;
    if (standIns.has(id) || [live, inventory].some((it) => it.get(USERS, id) ?? it.get(GROUPS, id)))
      return id;
    const state =
      this.states.get(stack) ??
      new Map(
        stack.state.filter(isAstra).map(({ type, values }) => [`${type} ${String(values.id)}`, values]),
      );
    this.states.set(stack, state);
    const values = state.get(`astra_${kind} ${id}`) ?? null;
    return this.standIn(kind, {
      id,
      name: this.names.of(id),
      values,
      identity: identityIn(kind, values) ?? id,
    });
  }

  private nameOf({ type, change, address }: ResourceChange): string {
    return this.names.ofResource(type, change.after, change.after_sensitive) ?? address;
  }

  private standIn(kind: PrincipalKind, { id: given, values, identity, ...standIn }: Stranger): string {
    const { draft } = this;
    const user = newItem(USERS, given);
    const { id } = user;
    const authProvider = textIn(values, "auth_provider") ?? NOT_YET_KNOWN;
    if (kind === "user") this.users.push({ ...user, email: identity, authProvider });
    else this.groups.push({ ...newItem(GROUPS, id), authID: identity });
    draft.standIns.set(id, standIn);
    this.ids.set(principalKey(kind, draft.inventory.accountId, identity), id);
    return id;
  }
}

const identityIn = (kind: PrincipalKind, values: Fields | null): string | undefined =>
  textIn(values, kind === "user" ? "email" : "auth_id");
