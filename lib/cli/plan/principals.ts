// Who exists before and after a plan, including the people whom Astra deletes as a side effect.
import { GROUPS, USERS } from "../../../providers/astra/api/wire/identity";
import { dnKey, foldCase } from "../../../providers/astra/inputs/dn";
import type { Accounts } from "../account/accounts";
import type { Names } from "../account/names";
import { isAstra, textIn, type Fields, type ResourceChange } from "../terraform/plan-json";
import type { Location } from "../terraform/planned-stack";
import { destroysObject, hostThatIsReset, ofType, type Change } from "./changes";

export interface Principal {
  readonly kind: "user" | "group";
  readonly name: string;
  /** The email or DN, or else the address of what will supply it. */
  readonly identity: string;
  /** The same for one person or group on both sides of a replacement. */
  readonly key: string;
  readonly account: string;
  /** `undefined` if neither the plan nor the account tells. */
  readonly isLdap: boolean | undefined;
  /** Set if the plan does not show who this is: the role binding or token that is for them, and the name that its index suggests. */
  readonly unknown?: { readonly location: Location; readonly guess: string | null };
}

export type Side = "before" | "after";

const KINDS: Record<string, Principal["kind"]> = { astra_user: "user", astra_group: "group" };

export const principalKey = (kind: Principal["kind"], account: string, identity: string): string =>
  `${account} ${kind} ${kind === "user" ? foldCase(identity) : dnKey(identity)}`;

function principal(
  kind: Principal["kind"],
  account: string,
  identity: string,
  name: string,
  isLdap: boolean | undefined,
): Principal {
  return { kind, name, identity, account, isLdap, key: principalKey(kind, account, identity) };
}

/** Stands for the LDAP users and groups of an account that could not be read. */
export const everyoneInLdap = (account: string): Principal =>
  principal("group", account, "*", "(everyone in LDAP)", true);

export class Principals {
  readonly before = new Map<string, Principal>();
  /** By id, or by the change that creates it. `null` is deleted. */
  private readonly after = new Map<string | ResourceChange, Principal | null>();
  /**
   * Who cannot log in on one side of the plan only: users by their key, and all LDAP principals of an account by its
   * id.
   */
  private readonly lockedOut = { before: new Set<string>(), after: new Set<string>() };
  readonly resetAccounts = new Set<string>();

  constructor(
    changes: readonly Change[],
    accounts: Accounts,
    private readonly names: Names,
  ) {
    for (const inventory of accounts.inventories) {
      const { accountId } = inventory;
      for (const { id, email, authProvider } of inventory.all(USERS))
        this.before.set(id, principal("user", accountId, email, names.of(id), authProvider === "ldap"));
      for (const { id, authID } of inventory.all(GROUPS))
        this.before.set(id, principal("group", accountId, authID, names.of(id), true));
    }
    for (const change of changes) this.addManaged(change);
    for (const change of ofType(changes, "astra_ldap_setting")) {
      if (hostThatIsReset(change, accounts)) this.resetAccounts.add(change.account);
      this.noteSwitch(change.account, change.before?.enabled, change.after ? change.after.enabled : false);
    }
  }

  /** The holder of a binding or token on one side; `null` if they are gone by then. */
  holder(binding: Change, side: Side): Principal | null {
    const values = binding[side];
    const attribute = ["user_id", "group_id"].find(
      (name) => textIn(values, name) ?? (side === "after" && binding.resource.change.after_unknown[name]),
    );
    const kind = attribute === "group_id" ? "group" : "user";
    const id = textIn(values, attribute ?? "")?.toLowerCase();
    if (id) {
      if (!this.before.has(id)) this.before.set(id, this.lookedUp(binding, kind, id));
      return this.byId(id, side);
    }
    const { stack, resource, account } = binding;
    const principalAt = (target?: ResourceChange): Principal | undefined =>
      target && KINDS[target.type] === kind
        ? (this.after.get(target) ??
          this.fromValues(target, account, target.change.after, target.change.after_sensitive))
        : undefined;
    const found = principalAt(stack.configuration.soleTargetOf(resource, attribute ?? ""));
    if (found) return found;
    const guess = principalAt(stack.configuration.guessTargetOf(resource, attribute ?? ""))?.name ?? null;
    const identity = `${stack.workdir.stack ?? ""} ${resource.address}`;
    return {
      ...principal(kind, account, identity, "(known after apply)", undefined),
      unknown: { location: stack.locate(resource), guess },
    };
  }

  byId(id: string, side: Side): Principal | null {
    const existing = this.before.get(id) ?? null;
    if (side === "before") return existing;
    if (existing?.isLdap && this.resetAccounts.has(existing.account)) return null;
    return this.after.has(id) ? (this.after.get(id) ?? null) : existing;
  }

  /** The user that a change is about, or whose token it is. */
  userBehind(change: Change): Principal | null {
    const { astraType, resource, account, after, before } = change;
    if (astraType === "astra_token")
      return this.holder(change, after ? "after" : "before") ?? this.holder(change, "before");
    return astraType === "astra_user"
      ? this.fromValues(resource, account, after ?? before, {
          ...resource.change.before_sensitive,
          ...resource.change.after_sensitive,
        })
      : null;
  }

  /** Those that the plan itself creates. */
  created(): Principal[] {
    return [...this.after].flatMap(([handle, it]) => (typeof handle === "string" || !it ? [] : it));
  }

  /** The keys of all who exist after the plan. */
  keysAfter(): Set<string> {
    const kept = [...this.before.keys()].flatMap((id) => this.byId(id, "after") ?? []);
    return new Set([...kept, ...this.created()].map(({ key }) => key));
  }

  canLogIn({ key, account, isLdap }: Principal, side: Side): boolean {
    return !this.lockedOut[side].has(key) && !(isLdap && this.lockedOut[side].has(account));
  }

  private addManaged(change: Change): void {
    if (!KINDS[change.astraType]) return;
    const { resource, account } = change;
    const before =
      change.before && this.fromValues(resource, account, change.before, resource.change.before_sensitive);
    const after =
      change.after && this.fromValues(resource, account, change.after, resource.change.after_sensitive);
    const id = textIn(change.before, "id");
    if (id && before) {
      this.before.set(id, before);
      this.after.set(id, destroysObject(change) ? null : after);
    }
    if (change.action === "create" || change.action === "replace") this.after.set(resource, after);
    if (before && after)
      this.noteSwitch(
        change.after.enabled === false ? after.key : before.key,
        change.before.enabled,
        change.after.enabled,
      );
  }

  /** Records a change of `enabled`. An unknown value counts as enabling, since that is the riskier reading. */
  private noteSwitch(key: string, before: unknown, after: unknown): void {
    if (before === false && after !== false) this.lockedOut.before.add(key);
    if (before === true && after === false) this.lockedOut.after.add(key);
  }

  private fromValues(
    { type, address }: Pick<ResourceChange, "type" | "address">,
    account: string,
    values: Fields | null,
    sensitive: Fields,
  ): Principal {
    const kind = KINDS[type] ?? "user";
    const identity = textIn(values, kind === "user" ? "email" : "auth_id") ?? address;
    const name = this.names.ofResource(type, values, sensitive) ?? address;
    const provider = textIn(values, "auth_provider");
    return principal(
      kind,
      account,
      identity,
      name,
      kind === "group" || (provider === undefined ? undefined : provider === "ldap"),
    );
  }

  private lookedUp({ stack, account }: Change, kind: Principal["kind"], id: string): Principal {
    const source = stack.state.find((it) => isAstra(it) && KINDS[it.type] === kind && it.values.id === id);
    return source
      ? this.fromValues(source, account, source.values, source.sensitive_values)
      : principal(kind, account, id, id, kind === "group" || undefined);
  }
}
