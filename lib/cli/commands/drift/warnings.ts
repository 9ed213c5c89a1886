// What needs attention though nothing drifted.
import { APPS } from "../../../../providers/astra/api/wire/apps";
import { TOKENS } from "../../../../providers/astra/api/wire/identity";
import { isEphemeral } from "../../../../providers/astra/api/wire/labels";
import { SETTINGS } from "../../../../providers/astra/api/wire/settings";
import { NIL_UUID } from "../../../../providers/astra/api/wire/shapes";
import { catalog, nounOf, typeNamed } from "../../../../providers/astra/catalog";
import { knownId } from "../../../../providers/astra/core/attributes";
import { unverifiableLdaps } from "../../../../providers/astra/infrastructure/certificate/ldaps";
import { isUuid } from "../../../../providers/astra/inputs/checks";
import { ROLES } from "../../../../providers/astra/inputs/roles";
import type { Accounts } from "../../account/accounts";
import type { Names } from "../../account/names";
import { problemsOf, supportsOf, valuesOf } from "../../view/health";
import { findShared, SHARED_ADVICE } from "../../view/held-twice";
import { isAstra, isManagedAstra, textIn, type Fields } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { labelOf } from "../../terraform/project";
import { isoTime } from "../../account/wording";
import type { Candidate } from "./unmanaged";

export interface Warning {
  readonly kind: string;
  readonly name: string;
  /** For an app whose name is on several clusters, and for what is named after it. */
  readonly cluster?: string;
  readonly problem: string;
  readonly id: string | null;
  readonly account: string | null;
  /** Whom a token acts as. */
  readonly user?: string;
  /** The stacks that all hold the object. */
  readonly stacks?: readonly string[];
}

/** The role as one of our own words. An unknown role is text from the server, which must not be printed unescaped. */
export const roleWord = (role: string | null): string => ROLES.find((it) => it === role) ?? "unknown";

const PARKED =
  "is parked: Terraform destroyed it, but it is still in Astra. To keep it, or to have a plan remove it, declare it and import it by its id";

export function unmanagedWarning({
  kind,
  name,
  cluster,
  id,
  account,
  user,
  role,
  scope,
  principalId,
  parked,
}: Candidate): Warning {
  // An id is text from the server, and only a UUID is safe to print unescaped.
  if (parked) return { kind, name, cluster, problem: isUuid(id) ? `${PARKED} ${id}` : PARKED, id, account };
  const acts = role === null ? "has no role" : `acts as ${roleWord(role)}`;
  const problem = principalId
    ? `${scope?.length === 0 ? "gives no access" : `adds the role ${roleWord(role)}`}, and no stack manages it`
    : `${user ? `${acts}, and ` : ""}is not managed by any stack`;
  return { kind, name, cluster, problem, id, account, user };
}

interface Checked {
  readonly type: string;
  readonly values: Fields;
  /** Set for an object that matters only because an app relies on it. It draws a warning only while it is broken. */
  readonly isSupport?: boolean;
}

function warningsOf({ type, values, isSupport }: Checked, accounts: Accounts, names: Names): Warning[] {
  const accountId = textIn(values, "account_id") ?? "";
  const entry = typeNamed(type)?.catalog;
  const notice = isSupport ? undefined : entry?.noticeOf?.(values);
  const id = textIn(values, "id") ?? "";
  return [...(notice ? [notice] : []), ...problemsOf(type, values, accounts.inventoryOf(accountId))].map(
    (problem) => ({
      kind: entry?.nounInWarnings ?? nounOf(type),
      // Two look-ups: a password's name is its user's id, which then gives the user's email.
      name: names.of(names.of(id)),
      cluster: names.clusterOf(id),
      problem,
      id,
      account: accounts.labelOf(accountId),
    }),
  );
}

/** With `all`, everything in the accounts. Otherwise only what belongs to a managed object, such as a password. */
const liveValues = (accounts: Accounts, managedIds: ReadonlySet<unknown>, all?: boolean): Checked[] =>
  accounts.inventories.flatMap((inventory) =>
    catalog.flatMap(({ name: type, catalog: entry }) =>
      inventory
        .all(entry.kind)
        .filter((item) => all ?? managedIds.has((item as { name?: string }).name))
        .map((item) => ({ type, values: valuesOf(type, item, inventory) })),
    ),
  );

/** Whatever the apps rely on that the stacks hold or schedule, whoever manages it. */
function supportValues(accounts: Accounts, managed: readonly Checked[]): Checked[] {
  const appIds = new Set(
    managed.map(({ type, values }) => knownId(type === "astra_schedule" ? values.app_id : values.id)),
  );
  return accounts.inventories.flatMap((inventory) =>
    inventory
      .all(APPS)
      .filter(({ id }) => appIds.has(id))
      .flatMap((app) => supportsOf(app, inventory))
      .map(({ type, item }) => ({ type, values: valuesOf(type, item, inventory), isSupport: true })),
  );
}

const leftoverTokens = (accounts: Accounts, names: Names): Warning[] =>
  accounts.inventories.flatMap((inventory) =>
    inventory
      .all(TOKENS)
      .filter(isEphemeral)
      .map(({ id, userID, metadata }) => ({
        kind: TOKENS.noun,
        name: names.of(id),
        problem: `was made for one Terraform run, at ${isoTime(metadata.creationTimestamp) ?? "an unknown time"}, and still works. Unless that run is still going, revoke it in Astra`,
        id,
        account: accounts.labelOf(inventory.accountId),
        user: names.of(userID),
      })),
  );

/** Any stack may have removed the last CA, also one that holds nothing of LDAP any more. */
const brokenLdaps = (accounts: Accounts, names: Names): Warning[] =>
  accounts.inventories.flatMap((inventory) => {
    const problem = unverifiableLdaps(inventory);
    const id = inventory.all(SETTINGS)[0]?.id ?? "";
    const account = accounts.labelOf(inventory.accountId);
    return problem ? { kind: nounOf("astra_ldap_setting"), name: names.of(id), problem, id, account } : [];
  });

const missingLookups = ({ state }: PlannedStack, names: Names): Warning[] =>
  state
    .filter((it) => isAstra(it) && it.values.id === NIL_UUID)
    .map(({ type, values, sensitive_values: sensitive, address }) => ({
      kind: typeNamed(type)?.catalog.noun ?? type.replace("astra_", "").replaceAll("_", " "),
      name: names.ofResource(type, values, sensitive) ?? address,
      problem: "is looked up but no longer found, so the next plan will fail",
      id: null,
      account: null,
    }));

function emptyStates(stacks: readonly PlannedStack[]): Warning[] {
  const empty = stacks.filter(({ state, plan }) => ![...state, ...plan.resource_drift].some(isManagedAstra));
  const expected = empty.filter(({ configuration }) => configuration.declaresAstra());
  const named = empty.length === stacks.length ? [empty] : expected.map((stack) => [stack]);
  return named.map((some) => ({
    kind: "state",
    name: some.map(({ workdir }) => labelOf(workdir)).join(", "),
    problem:
      "holds no Astra objects. If it was deployed, check the backend. If the state is lost, run cdktf-astra adopt.",
    id: null,
    account: null,
  }));
}

/** `unread` is why the accounts could not be read whole. */
export function findWarnings(
  stacks: readonly PlannedStack[],
  accounts: Accounts,
  names: Names,
  { searchAccounts, unread }: { searchAccounts?: boolean; unread?: string },
): Warning[] {
  const managed = stacks.flatMap(({ state }) => state).filter(isManagedAstra);
  const live = liveValues(accounts, new Set(managed.map(({ values }) => values.id)), searchAccounts);
  const problem = "may have hidden a warning";
  const found = [
    ...[...managed, ...live, ...supportValues(accounts, managed)].flatMap((it) =>
      warningsOf(it, accounts, names),
    ),
    ...brokenLdaps(accounts, names),
    ...leftoverTokens(accounts, names),
    ...findShared(stacks, accounts, names).map((it) => ({
      ...it,
      problem: `is held by more than one stack. ${SHARED_ADVICE}`,
    })),
    ...stacks.flatMap((stack) => missingLookups(stack, names)),
    ...emptyStates(stacks),
    ...(unread ? [{ kind: "error", name: unread, problem, id: null, account: null }] : []),
  ];
  return [...new Map(found.map((warning) => [JSON.stringify(warning), warning])).values()];
}
