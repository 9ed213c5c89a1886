// Checks that all which the provider reads can be listed and understood.
import type { AstraApi } from "../../../../providers/astra/api/client";
import { hasStatus, HOOKS_ARE_OFF } from "../../../../providers/astra/api/errors";
import {
  findLdapSetting,
  hostOf,
  isEnabled,
  UNCONFIGURED,
} from "../../../../providers/astra/api/ldap-setting";
import { EVENTS } from "../../../../providers/astra/api/wire/events";
import { TOKENS, USERS } from "../../../../providers/astra/api/wire/identity";
import type { Item, Kind } from "../../../../providers/astra/api/wire/kind";
import {
  LDAP_GROUPS,
  LDAP_USERS,
  OTHER_SETTINGS,
  type Setting,
} from "../../../../providers/astra/api/wire/settings";
import {
  MANAGED_CLUSTERS,
  NAMESPACES,
  STORAGE_BACKENDS,
  STORAGE_CLASSES,
} from "../../../../providers/astra/api/wire/topology";
import { catalog } from "../../../../providers/astra/catalog";
import { causeOf, check, detailOf, type Check } from "./check";

const REPORT_IT =
  'If the endpoint is right, report this with the output of "cdktf-astra doctor --format json".';

/** Most deploys work without these collections, so a failure to list one is only a warning. */
const OPTIONAL: readonly Kind<Item>[] = [
  TOKENS,
  EVENTS,
  STORAGE_BACKENDS,
  LDAP_USERS,
  LDAP_GROUPS,
  ...catalog.flatMap(({ catalog: entry }) =>
    entry.optional ? [entry.kind, ...(entry.below?.kinds ?? [])] : [],
  ),
];

async function checkListing<T extends Item>(kind: Kind<T>, list: () => Promise<T[]>): Promise<[Check, T[]]> {
  const name = `list ${kind.path.replace(/.*\//, "")}`;
  try {
    const items = await list();
    return [check(name, "ok", `${items.length} read`), items];
  } catch (error) {
    const fix = "Plans and reports that need these will fail. Use the token of an admin or owner.";
    if (hasStatus(error, 403) && error.failure.problem === HOOKS_ARE_OFF)
      return [check(name, "ok", "hooks are switched off"), []];
    if (hasStatus(error, 403)) return [check(name, "warning", "not allowed for this token", fix), []];
    const result = OPTIONAL.includes(kind) ? "warning" : "failed";
    return [check(name, result, causeOf(error), `${detailOf(error)}\n${REPORT_IT}`), []];
  }
}

function checkLdap(setting: Setting | undefined): Check {
  const verdict = (result: Check["result"], finding: string, detail?: string): Check =>
    check("ldap setting", result, finding, detail);
  if (!setting)
    return verdict(
      "warning",
      "none is listed",
      "LDAP needs Astra Control Center, and the token of an admin or owner.",
    );
  const { configSchema: schema, state, stateUnready, currentConfig } = setting;
  if (!schema)
    return verdict(
      "warning",
      "it has no schema",
      "Every key of Astra 24.02 will be sent, and an older release may refuse one.",
    );
  const lacking = Object.keys(UNCONFIGURED).filter((key) => !(key in schema.properties));
  const foreign = schema.required?.filter((key) => !(key in UNCONFIGURED)) ?? [];
  if (foreign.length > 0)
    return verdict(
      "failed",
      "it requires keys that the provider does not send",
      `${foreign.join(", ")}. ${REPORT_IT}`,
    );
  if (lacking.some((key) => key !== "loginAttribute"))
    return verdict("failed", `its schema lacks ${lacking.join(", ")}`, REPORT_IT);
  if (state === "error")
    return verdict(
      "warning",
      "it is in error",
      `${stateUnready.join(" ")} Correct that, and apply the setting again.`,
    );
  const use =
    hostOf(currentConfig) === "" ? "not configured" : isEnabled(currentConfig) ? "enabled" : "disabled";
  return verdict("ok", `the schema fits${lacking.length > 0 ? ", but for login_attribute" : ""}; ${use}`);
}

export async function checkAccount(api: AstraApi): Promise<Check[]> {
  const checks: Check[] = [];
  const firstOf = new Map<Kind<Item>, Item | undefined>();
  async function read(
    kind: Kind<Item>,
    list: () => Promise<Item[]> = () => api.of(kind).list(),
  ): Promise<void> {
    const [found, [first]] = await checkListing(kind, list);
    checks.push(found);
    firstOf.set(kind, first);
  }
  const onePage = (kind: Kind<Item>) => async (): Promise<Item[]> =>
    (await api.of(kind).pages().next()).value ?? [];

  const nested = catalog.flatMap(({ catalog: entry }) => entry.below?.kinds ?? []);
  for (const { catalog: entry } of catalog) {
    if (entry.listNested || entry.kind === OTHER_SETTINGS || nested.some((it) => it === entry.kind)) continue;
    await read(entry.kind);
    const parent = firstOf.get(entry.kind);
    const { below } = entry;
    if (parent && below)
      for (const kind of below.kinds) await read(kind, () => api.of(kind, parent.id).list());
  }
  for (const kind of [NAMESPACES, STORAGE_BACKENDS]) await read(kind);
  const user = firstOf.get(USERS);
  const cluster = firstOf.get(MANAGED_CLUSTERS);
  if (user) await read(TOKENS, () => api.of(TOKENS, user.id).list());
  if (cluster) await read(STORAGE_CLASSES, () => api.of(STORAGE_CLASSES, cluster.id).list());
  await read(EVENTS, onePage(EVENTS));

  const setting = await findLdapSetting(api).catch(() => undefined);
  if (setting && isEnabled(setting.currentConfig))
    for (const kind of [LDAP_USERS, LDAP_GROUPS]) await read(kind, onePage(kind));
  return [...checks, checkLdap(setting)];
}
