import { hostOf, needsReset } from "../../../providers/astra/api/ldap-setting";
import { SETTINGS, type Setting } from "../../../providers/astra/api/wire/settings";
import { typeNamed } from "../../../providers/astra/catalog";
import { isSucceeded } from "../../../providers/astra/identity/ldap/successor";
import { forcingNames } from "../../../providers/plugin/schema";
import { withDefaults } from "../../../providers/plugin/upgrade";
import type { AccountObjects } from "../view/objects";
import {
  actionOf,
  isManagedAstra,
  isMarked,
  textIn,
  type Action,
  type Fields,
  type ResourceChange,
} from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";

/** What a prediction knows of the accounts. */
export interface KnownAccounts {
  /** The accounts that were read, by id. */
  readonly live: ReadonlyMap<string, AccountObjects>;
  /** The id of a resource's account, or a name of its own for an account that the plan does not reveal. */
  accountOf(stack: PlannedStack, resource: ResourceChange): string;
}

const liveSetting = ({ live }: KnownAccounts, account: string): Setting | undefined =>
  live.get(account)?.inventory.all(SETTINGS)[0];

/** One planned resource, with the stack and account it belongs to. */
export interface Change {
  readonly stack: PlannedStack;
  readonly resource: ResourceChange;
  /** Empty for another provider's resource. */
  readonly astraType: string;
  readonly account: string;
  readonly action: Action;
  /**
   * An update with a value that is not known yet, and would force a replacement. If it differs, the same code replaces the
   * object in the next plan, which nobody may review. So its action is `replace`.
   */
  readonly undecided: boolean;
  readonly before: Fields | null;
  /**
   * The object after the change. One that a `removed` block only drops from state keeps its values, as it stays in
   * Astra.
   */
  readonly after: Fields | null;
}

/** Destroying an LDAP setting that another has taken the place of only removes it from state. */
function isSupersededSetting(change: Change, all: readonly Change[], accounts: KnownAccounts): boolean {
  const { astraType, action, account, resource, before, stack } = change;
  if (astraType !== "astra_ldap_setting" || action !== "delete") return false;
  const live = liveSetting(accounts, account);
  const stored =
    stack.plan.resource_drift.find(({ address }) => address === resource.address)?.change.before ?? before;
  const held = {
    claim: textIn(stored, "claim") ?? null,
    connection_host: textIn(stored, "connection_host") ?? "",
  };
  return (
    resource.deposed !== undefined ||
    (live !== undefined && isSucceeded(held, live)) ||
    ofType(all, astraType).some(
      (it) => it.stack === stack && it.account === account && it.after?.enabled === true,
    )
  );
}

/** The LDAP setting always exists, so to create it is to change the live one. */
function overLiveSetting(change: Change, accounts: KnownAccounts): Change {
  const type =
    change.astraType === "astra_ldap_setting" && change.action === "create" && typeNamed(change.astraType);
  const live = type && liveSetting(accounts, change.account);
  return live ? { ...change, before: withDefaults(type.schema, type.catalog.toState(live)) } : change;
}

const mayNeedReplacement = ({ change }: ResourceChange, astraType: string): boolean =>
  forcingNames(typeNamed(astraType)?.schema ?? {}, change.before ?? {}).some((name) =>
    isMarked(change.after_unknown[name]),
  );

export function collectChanges(stacks: readonly PlannedStack[], accounts: KnownAccounts): Change[] {
  const changes = stacks.flatMap((stack) =>
    stack.plan.resource_changes
      .filter(({ mode }) => mode === "managed")
      .flatMap((resource): Change[] => {
        const { before, after } = resource.change;
        const astraType = isManagedAstra(resource) ? resource.type : "";
        const undecided = actionOf(resource) === "update" && mayNeedReplacement(resource, astraType);
        const action = undecided ? "replace" : actionOf(resource);
        const change = {
          stack,
          resource,
          astraType,
          action,
          undecided,
          before,
          after: action === "forget" ? before : after,
          account: accounts.accountOf(stack, resource),
        };
        // With destroy = false, a replacement leaves its old object in Astra.
        return action === "replace" && resource.change.actions.includes("forget")
          ? [
              { ...change, action: "forget", after: before },
              { ...change, action: "create", before: null },
            ]
          : [change];
      }),
  );
  return changes.map((it) =>
    isSupersededSetting(it, changes, accounts)
      ? { ...it, action: "forget", after: it.before }
      : overLiveSetting(it, accounts),
  );
}

export const ofType = (changes: readonly Change[], type: string): Change[] =>
  changes.filter(({ astraType }) => astraType === type);

export const writes = ({ action }: Change): boolean => ["create", "update", "replace"].includes(action);

export const destroysObject = ({ action }: Change): boolean => action === "delete" || action === "replace";

/** The host that a change of the LDAP setting resets, if it does. */
export function hostThatIsReset(
  { action, before, after, resource }: Change,
  live: Setting | undefined,
): string | undefined {
  const host = textIn(before, "connection_host");
  if (action === "delete") return before?.allow_reset === true ? host : undefined;
  // The provider leaves the id unknown ahead of a reset.
  if (after?.allow_reset !== true || resource.change.after_unknown.id !== true) return undefined;
  const from = live ? hostOf(live.currentConfig) : (host ?? "its current host");
  return resource.change.after_unknown.connection_host === true ||
    needsReset(from, textIn(after, "connection_host") ?? "")
    ? from
    : undefined;
}
