// A view is built from Astra's own data, so it has values that the configuration marks as sensitive. Rules judge the real
// values, and reports hide them. A value is hidden only in the fields that can hold it, so that no other fact is rewritten.
import { groupBy } from "../../../providers/astra/api/group-by";
import { foldCase } from "../../../providers/astra/inputs/dn";
import { SENSITIVE } from "../account/names";
import { isAstra, isMarked, textIn, type Fields } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import type { OtherStates } from "../terraform/state";

const CLUSTER = ["astra_cluster.name", "astra_managed_cluster.name"];
const APP = ["astra_app.name"];
const BUCKET = ["astra_bucket.name", "astra_bucket.bucket_name"];
const NAMESPACE = ["astra_namespace.name"];

/** By the end of a field's path: the attributes whose whole value it may be. */
const VALUES: Record<string, readonly string[]> = {
  "principals.name": ["astra_user.email", "astra_group.auth_id"],
  "tokens.name": ["astra_token.name"],
  "namespaces.name": NAMESPACE,
  "namespaces.cluster": CLUSTER,
  "namespaces.replicatedTo": CLUSTER,
  "namespaces.apps": APP,
  "namespaces.buckets": BUCKET,
  "clusters.name": CLUSTER,
  "clusters.defaultBucket": BUCKET,
  "buckets.name": BUCKET,
  "buckets.bucketName": BUCKET,
  "buckets.server": ["astra_bucket.server_url"],
  "buckets.storageAccount": ["astra_bucket.storage_account"],
  "ldap.host": ["astra_ldap_setting.connection_host"],
  "ldap.userBaseDn": ["astra_ldap_setting.user_base_dn"],
  "ldap.groupBaseDn": ["astra_ldap_setting.group_base_dn"],
  "ldap.userSearchFilter": ["astra_ldap_setting.user_search_filter"],
  "ldap.groupSearchFilter": ["astra_ldap_setting.group_search_filter"],
};

const ANY = [...new Set(Object.values(VALUES).flat())];

/** The same for the fields that are sentences, and may mention such a value. A rule may put anything in an offender. */
const MENTIONS: Record<string, readonly string[]> = {
  "grants.scope": [...CLUSTER, ...NAMESPACE],
  "namespaces.causes": [...CLUSTER, ...APP, ...BUCKET],
  "gaps.reason": [...CLUSTER, ...APP],
  "rules.undecided": [...CLUSTER, ...APP],
  "rules.offenders": ANY,
  "rules.existing": ANY,
};

/** The provider's own words may mention any value of any attribute. */
const FROM_PROVIDER = ["warnings.summary", "warnings.detail", "secrets.env", "secrets.file"];

/** The texts at any depth of a value that lie under a mark. A report gives a path without its leading `../`. */
function textsUnder(value: unknown, mark: unknown): string[] {
  if (typeof value === "string")
    return mark === true && value !== "" ? [value, value.replace(/^(\.\.\/)+/, "")] : [];
  if (typeof value !== "object" || value === null || !isMarked(mark)) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    textsUnder(inner, mark === true || (mark as Fields)[key]),
  );
}

const markedIn = (type: string, values: Fields | null, marks: Fields): { source: string; text: string }[] =>
  Object.keys(marks).flatMap((name) => {
    const text = isMarked(marks[name]) && textIn(values, name);
    return text ? { source: `${type}.${name}`, text } : [];
  });

/** Matches any of the texts as a whole word. The longest comes first, so that no rest of it shows. */
function patternFor(texts: readonly string[]): RegExp {
  const choices = texts
    .toSorted((left, right) => right.length - left.length)
    .map((it) => it.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(String.raw`(?<![\w@-]|\w\.)(${choices.join("|")})(?![\w@-]|\.\w)`, "gi");
}

export function hideSensitive<T>(data: T, stacks: readonly PlannedStack[], otherStates: OtherStates): T {
  const stored = [...stacks.map(({ state }) => state), ...otherStates.values()].flat();
  const objects = [
    ...stored.filter(isAstra).map(({ type, values, sensitive_values: marks }) => ({ type, values, marks })),
    ...stacks
      .flatMap(({ plan }) => plan.resource_changes.filter(isAstra))
      .map(({ type, change }) => ({ type, values: change.after, marks: change.after_sensitive })),
  ];
  const marked = objects.flatMap(({ type, values, marks }) => markedIn(type, values, marks));
  const bySource = groupBy(marked, ({ source }) => source);
  const textsOf = (sources: readonly string[]): string[] =>
    sources.flatMap((it) => bySource.get(it) ?? []).map(({ text }) => text);
  const everyText = objects.flatMap(({ values, marks }) => textsUnder(values, marks)).filter(Boolean);
  if (everyText.length === 0) return data;

  const hiders = new Map<string, (text: string) => string>();
  for (const [path, sources] of Object.entries(VALUES)) {
    const hidden = new Set(textsOf(sources).map(foldCase));
    hiders.set(path, (text) => (hidden.has(foldCase(text)) ? SENSITIVE : text));
  }
  for (const [path, sources] of Object.entries(MENTIONS)) {
    const pattern = textsOf(sources).length > 0 && patternFor(textsOf(sources));
    if (pattern) hiders.set(path, (text) => text.replace(pattern, SENSITIVE));
  }
  const anyText = patternFor(everyText);
  for (const path of FROM_PROVIDER) hiders.set(path, (text) => text.replace(anyText, SENSITIVE));
  function hide(value: unknown, parent: string, field: string): unknown {
    if (typeof value === "string") return hiders.get(`${parent}.${field}`)?.(value) ?? value;
    if (Array.isArray(value)) return value.map((it) => hide(it, parent, field));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, hide(inner, field, key)]));
  }
  return hide(data, "", "") as T;
}
