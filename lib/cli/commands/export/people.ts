// Writes the people file of a TypeScript export, and says whom that file cannot describe.
import { stringify } from "yaml";
import { groupBy } from "../../../../providers/astra/api/group-by";
import { firstCommonName, sameDn } from "../../../../providers/astra/inputs/dn";
import { parseConstraint } from "../../../../providers/astra/inputs/roles";
import { visible } from "../../../../providers/astra/text/escapes";
import type { Fields } from "../../../../providers/plugin/values";
import { ANY_ENTRY } from "../../../../providers/astra/inputs/people/entry";
import { NO_ROLE } from "../../../../providers/astra/inputs/people/fields";
import { UniqueNames } from "./identifiers";
import { Block } from "./model";
import { parentOf, wordsOf, type Places } from "./places";
import { literalOf } from "./printer";

export const PEOPLE_FILE = "people.yaml";

export const isPrincipal = ({ type }: Block): boolean => type === "astra_user" || type === "astra_group";

/** The attributes that the file has a field for, or that `addPeople` sets. */
const DESCRIBED = new Set(
  "email first_name last_name company_name phone enabled first_password_seed auth_provider auth_id name ldap_setting_id".split(
    " ",
  ),
);

/** Astra keeps a DN in lower case. Spelling its first CN as the group's name keeps that name if the group is created again. */
function dnWithName(dn: string, name: unknown): string | undefined {
  if (typeof name !== "string") return dn;
  const start = dn.toLowerCase().indexOf(`cn=${name.toLowerCase()}`) + "cn=".length;
  const spelt = dn.slice(0, start) + name + dn.slice(start + name.length);
  return firstCommonName(spelt) === name && sameDn(spelt, dn) ? spelt : undefined;
}

function isReadAsWritten(fields: Fields): boolean {
  const cells = new Map(Object.entries(fields).map(([name, value]) => [name, { value, line: 1 }]));
  try {
    const entry: Fields = { ...ANY_ENTRY.entryIn({ line: 1, cells }) };
    return [...cells].every(([name, { value }]) => JSON.stringify(entry[name]) === JSON.stringify(value));
  } catch {
    return false;
  }
}

function yamlOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(yamlOf).join(", ")}]`;
  if (typeof value !== "string") return String(value);
  const isPlain = visible(value) === value && stringify(value, { lineWidth: 0 }) === `${value}\n`;
  return isPlain ? value : literalOf(value);
}

export class People {
  /** The users, groups and role bindings that the file describes. */
  readonly described = new Set<Block>();
  /** For each user or group who stays in the code, a sentence that says why. */
  readonly reasons = new Map<Block, string>();
  /** The `ldap_setting_id` of the file's LDAP users and groups. */
  ldap: unknown;
  private readonly entries: string[] = [];
  private readonly clusterKeys = new Map<Block, string>();
  private readonly clusterNames = new UniqueNames();
  private readonly usedClusters = new Set<Block>();

  /** `managing` gives the construct that stands for a cluster. */
  constructor(
    blocks: readonly Block[],
    places: Places,
    private readonly managing: (cluster: Block) => Block,
  ) {
    const bindings = groupBy(
      blocks.filter(({ type }) => type === "astra_role_binding"),
      parentOf,
    );
    for (const principal of blocks.filter(isPrincipal)) {
      const own = bindings.get(principal) ?? [];
      const fields = this.fieldsOf(principal, own);
      if (typeof fields === "string") this.reasons.set(principal, fields);
      else this.add(places.idOf(principal), fields, principal, own);
    }
  }

  get text(): string {
    return `# The account's users and groups, by id. Keep an id when its email changes.\n${this.entries.join("\n") || "{}\n"}`;
  }

  /** The clusters that the file names, by that name. */
  get clusters(): Record<string, Block> {
    return Object.fromEntries(
      [...this.usedClusters]
        .sort((left, right) => left.name.localeCompare(right.name, "en"))
        .map((it) => [this.keyOf(it), this.managing(it)]),
    );
  }

  private add(id: string, fields: Fields, principal: Block, bindings: readonly Block[]): void {
    const lines = Object.entries(fields).map(([key, value]) => `  ${key}: ${yamlOf(value)}\n`);
    this.entries.push(`${yamlOf(id)}:\n${lines.join("")}`);
    for (const block of [principal, ...bindings]) this.described.add(block);
    this.ldap ??= principal.attributes.ldap_setting_id;
    for (const limit of bindings.flatMap(({ attributes }) => attributes.role_constraints))
      if (limit instanceof Block) this.usedClusters.add(limit.attributes.cluster_id as Block);
  }

  /** Returns the reason if the file cannot describe them. */
  private fieldsOf({ type, importId, attributes: it }: Block, bindings: readonly Block[]): Fields | string {
    const [binding, another] = bindings.map(({ attributes }) => attributes);
    if (!importId) return "another stack manages them, and only a role is added here";
    if (another) return "they have several role bindings";
    if (it.labels ?? binding?.labels) return "the file has no field for labels";
    const extra = Object.keys(it).find((name) => !DESCRIBED.has(name));
    if (extra) return `the file has no field for the ${extra.replaceAll("_", " ")}`;
    const namespaces = (binding?.role_constraints as unknown[] | undefined)?.map((one) => this.limitOf(one));
    if (namespaces?.includes(undefined)) return "the file cannot express the limits of their role";
    const login = type === "astra_group" ? groupFields(it) : userFields(it);
    if (typeof login === "string") return login;
    const all = { ...login, role: binding?.role ?? NO_ROLE, namespaces, enabled: it.enabled };
    const fields = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
    return isReadAsWritten(fields) ? fields : "the file would refuse or alter one of their values";
  }

  private limitOf(constraint: unknown): string | undefined {
    if (constraint instanceof Block) {
      const { cluster_id: cluster, name } = constraint.attributes;
      return cluster instanceof Block ? `${this.keyOf(cluster)}/${String(name)}` : undefined;
    }
    const parsed = parseConstraint(String(constraint));
    return parsed?.kind === "label" && parsed.contents ? parsed.label : undefined;
  }

  private keyOf(cluster: Block): string {
    const key = this.clusterKeys.get(cluster) ?? this.clusterNames.claim(wordsOf(cluster), "-");
    this.clusterKeys.set(cluster, key);
    return key;
  }
}

function groupFields({ auth_id: dn, name }: Fields): Fields | string {
  const group = dnWithName(String(dn), name);
  return group ? { group } : "the file has no field for a group's name";
}

function userFields(it: Fields): Fields | string {
  const { email, auth_provider: source, auth_id: dn } = it;
  if (source !== undefined && source !== "ldap") return "the file has only local and LDAP users";
  if (source === undefined && !it.first_password_seed)
    return "the file would give this user a password, and they have none";
  const profile = { firstName: it.first_name, lastName: it.last_name, companyName: it.company_name };
  return { email, source, dn, ...profile, phone: it.phone };
}
