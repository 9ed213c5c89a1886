// Who exists and which roles they hold, read from the predicted accounts on either side of a plan.
import { isEnabled } from "../../../providers/astra/api/ldap-setting";
import { GROUPS, principalOf, ROLE_BINDINGS, USERS } from "../../../providers/astra/api/wire/identity";
import { SETTINGS } from "../../../providers/astra/api/wire/settings";
import { knownId } from "../../../providers/astra/core/attributes";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { namespaceIdsIn, type Held } from "../../../providers/astra/inputs/roles";
import { UNKNOWN } from "../../../providers/plugin/values";
import { NOT_YET_KNOWN, type Names } from "../account/names";
import { textIn } from "../terraform/plan-json";
import type { Change } from "./changes";
import type { Draft, PendingLimit, StandIn } from "./draft";
import { principalKey, type PrincipalKind } from "./holders";
import { isNamespaceLost } from "./protection";

export type Side = "before" | "after";

export interface Principal extends StandIn {
  readonly kind: PrincipalKind;
  readonly id: string;
  /** The email or DN, or else the address of what will supply it. */
  readonly identity: string;
  readonly key: string;
  readonly account: string;
  /** `undefined` if neither the plan nor the account tells. */
  readonly isLdap: boolean | undefined;
  readonly isEnabled: boolean;
}

export interface Grant extends Held {
  /** The role binding's. A new one's is made up. */
  readonly id: string;
  readonly holder: Principal;
  readonly pending: readonly PendingLimit[];
  /** Absent for a binding that no planned stack manages. */
  readonly change?: Change;
}

export const describePending = (limit: PendingLimit): string =>
  limit === UNKNOWN
    ? NOT_YET_KNOWN
    : `namespace ${limit.cluster ?? NOT_YET_KNOWN}/${limit.name ?? NOT_YET_KNOWN}`;

export const scopeOf = ({ constraints, pending }: Grant, names: Names): string[] =>
  [...names.ofConstraints(constraints), ...pending.map(describePending)].sort();

/** Stands for the LDAP users and groups of an account that could not be read. */
export const everyoneInLdap = (account: string): Principal => ({
  kind: "group",
  id: "",
  name: "(everyone in LDAP)",
  identity: "*",
  key: principalKey("group", account, "*"),
  account,
  isLdap: true,
  isEnabled: true,
});

const inventoryOn = (draft: Draft, side: Side): Inventory =>
  side === "before" ? draft.live : draft.inventory;

/** By the id of its object on that side. */
const changesOn = (draft: Draft, side: Side): Map<string | undefined, Change> =>
  new Map(
    draft.changes
      .filter((it) => it[side])
      .map((it) => [side === "after" ? draft.idOf(it) : textIn(it.before, "id"), it]),
  );

function principalsOn(draft: Draft, side: Side, names: Names): Principal[] {
  const inventory = inventoryOn(draft, side);
  const changes = changesOn(draft, side);
  const account = inventory.accountId;
  function principal(
    kind: PrincipalKind,
    id: string,
    given: string,
    provider: string,
    enabled: boolean,
  ): Principal {
    const change = changes.get(id);
    const address = change?.resource.address ?? id;
    const identity = given === NOT_YET_KNOWN ? address : given;
    const marks = change?.resource.change[`${side}_sensitive`];
    return {
      kind,
      id,
      identity,
      account,
      key: principalKey(kind, account, identity),
      name: change ? (names.ofResource(change.astraType, change[side], marks) ?? address) : names.of(id),
      isLdap: provider === NOT_YET_KNOWN ? undefined : provider === "ldap",
      isEnabled: enabled,
      ...draft.standIns.get(id),
    };
  }
  return [
    ...inventory.all(USERS).map((it) => principal("user", it.id, it.email, it.authProvider, it.isEnabled)),
    ...inventory.all(GROUPS).map((it) => principal("group", it.id, it.authID, "ldap", true)),
  ];
}

/** One side of a plan, over all of its accounts. */
export class Access {
  readonly principals: readonly Principal[];
  readonly grants: readonly Grant[];
  private readonly byId: ReadonlyMap<string, Principal>;
  private readonly byKey: ReadonlyMap<string, Principal>;

  constructor(
    private readonly drafts: ReadonlyMap<string, Draft>,
    private readonly side: Side,
    names: Names,
  ) {
    this.principals = [...drafts.values()].flatMap((draft) => principalsOn(draft, side, names));
    this.byId = new Map(this.principals.map((it) => [`${it.account} ${it.id}`, it]));
    this.byKey = new Map(this.principals.map((it) => [it.key, it]));
    this.grants = [...drafts.values()].flatMap((draft) => this.grantsIn(draft));
  }

  withId(account: string, id: string | undefined): Principal | undefined {
    return this.byId.get(`${account} ${id ?? ""}`);
  }

  withKey(key: string): Principal | undefined {
    return this.byKey.get(key);
  }

  /** The user or group that a change is about, or that its role binding or token is for. */
  behind(change: Change): Principal | undefined {
    const { account, astraType } = change;
    const draft = this.drafts.get(account);
    const values = change[this.side];
    if (!draft || !values) return undefined;
    const isAfter = this.side === "after";
    if (astraType === "astra_user" || astraType === "astra_group")
      return this.withId(account, isAfter ? draft.idOf(change) : knownId(values.id));
    return this.withId(account, knownId(values.user_id ?? values.group_id) ?? draft.holderIds.get(change));
  }

  /** Undefined if neither the plan nor the account tells. */
  isLdapOn(account: string): boolean | undefined {
    const draft = this.drafts.get(account);
    const setting = draft && inventoryOn(draft, this.side).all(SETTINGS)[0];
    return setting && isEnabled(setting.currentConfig);
  }

  private grantsIn(draft: Draft): Grant[] {
    const inventory = inventoryOn(draft, this.side);
    const changes = changesOn(draft, this.side);
    const isAfter = this.side === "after";
    const stillReaches = (constraint: string): boolean =>
      !namespaceIdsIn([constraint]).some((id) => isNamespaceLost(draft, id));
    return inventory.all(ROLE_BINDINGS).flatMap((binding): Grant[] => {
      const { id, role, roleConstraints } = binding;
      const holder = this.withId(inventory.accountId, principalOf(binding));
      const constraints = isAfter ? roleConstraints.filter(stillReaches) : roleConstraints;
      const pending = (isAfter && draft.pendingLimits.get(id)) || [];
      return holder ? [{ id, holder, role, constraints, pending, change: changes.get(id) }] : [];
    });
  }
}
