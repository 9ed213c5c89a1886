import type { Inventory } from "../account/inventory";
import { isManagedAstra, textIn, type StateResource } from "../engine/plan-json";

export interface Warning {
  readonly kind: "certificate" | "cluster" | "LDAP setting" | "state";
  readonly name: string;
  readonly problem: string;
}

const EXPIRY_WARNING_DAYS = 30;
const DAY_MS = 86_400_000;

function certificateWarning(name: string, expiresAt: string): Warning | undefined {
  const expiry = Date.parse(expiresAt);
  if (!(expiry - Date.now() <= EXPIRY_WARNING_DAYS * DAY_MS)) return undefined;
  const problem = `${expiry < Date.now() ? "expired" : "expires"} on ${new Date(expiry).toISOString().slice(0, 10)}`;
  return { kind: "certificate", name, problem };
}

function clusterWarning(name: string, state: string): Warning | undefined {
  if (state === "removed") return { kind: "cluster", name, problem: "is unreachable" };
  return state === "failed" ? { kind: "cluster", name, problem: "has failed" } : undefined;
}

function warningFor({ type, values }: StateResource): Warning | undefined {
  const text = (name: string): string => textIn(values, name) ?? "";
  if (type === "astra_certificate") return certificateWarning(text("common_name"), text("expires_at"));
  if (type === "astra_cluster" || type === "astra_managed_cluster")
    return clusterWarning(text("name"), text("state"));
  if (type !== "astra_ldap_setting" || text("state") !== "error") return undefined;
  return {
    kind: "LDAP setting",
    name: text("connection_host"),
    problem: "is in error after a change that failed",
  };
}

/** What needs attention though nothing drifted. `inventories` adds the objects that no stack manages. */
export function findWarnings(state: readonly StateResource[], inventories: readonly Inventory[]): Warning[] {
  const found = [
    ...state.filter(isManagedAstra).map(warningFor),
    ...inventories.flatMap(({ certificates, clusters }) => [
      ...certificates.map(({ cn, expiryTimestamp }) => certificateWarning(cn, expiryTimestamp)),
      ...clusters.map(({ name, state: health }) => clusterWarning(name, health)),
    ]),
  ].filter((warning) => warning !== undefined);
  return [...new Map(found.map((warning) => [JSON.stringify(warning), warning])).values()];
}
