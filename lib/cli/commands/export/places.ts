// Says where each block stands in a TypeScript export, and what it is called there.
import { Script } from "node:vm";
import { camelCase } from "../../../../providers/astra/core/prop-names";
import { slugOf, UniqueNames } from "./identifiers";
import { Block } from "./model";

/** The attributes that can name the construct below which a block is declared. */
const PARENTS: Record<string, readonly string[]> = {
  astra_app: ["cluster_id"],
  astra_execution_hook: ["app_id"],
  astra_replication: ["app_id"],
  astra_role_binding: ["user_id", "group_id"],
  astra_schedule: ["app_id"],
};

/** What follows a block's own name, where that is not its type. People and managed clusters go by their name alone. */
const SUFFIXES: Record<string, string> = {
  astra_group: "",
  astra_hook_source: "script",
  astra_ldap_setting: "ldap",
  astra_managed_cluster: "",
  astra_user: "",
};

/** The ids of the children that constructs add by themselves. */
const OWN_CHILDREN: Record<string, readonly string[]> = {
  astra_managed_cluster: ["cluster", "storage-class"],
};

/** The stack holds the provider and a backend. The constructs library takes no child called "constructor". */
const takenIdsBelow = (parent: Block | undefined): string[] => [
  "constructor",
  ...(parent ? (OWN_CHILDREN[parent.type] ?? []) : ["astra", "backend"]),
];

/** The program declares or needs these, or an ES module reserves them. */
const TAKEN_VARIABLES = "app stack addPeople importIds literal require module exports undefined await".split(
  " ",
);

const kindOf = ({ type }: Block): string => type.replace("astra_", "");

export const parentAttributeOf = ({ type, attributes }: Block): string | undefined =>
  PARENTS[type]?.find((name) => attributes[name] instanceof Block);

export const parentOf = (block: Block): Block | undefined =>
  block.attributes[parentAttributeOf(block) ?? ""] as Block | undefined;

/** What people call it, in lower-case words that are joined by `-`. */
export function wordsOf(block: Block): string {
  const cluster = block.type === "astra_managed_cluster" && block.attributes.cluster_id;
  return cluster instanceof Block
    ? wordsOf(cluster)
    : slugOf(block.label, kindOf(block)).replaceAll("_", "-");
}

function wantedId(block: Block): string {
  const { type, attributes } = block;
  if (parentOf(block)) {
    if (type === "astra_role_binding") return "role";
    if (type === "astra_schedule") return String(attributes.granularity);
    return type === "astra_replication" ? "replication" : wordsOf(block);
  }
  const words = wordsOf(block);
  const suffix = SUFFIXES[type] ?? kindOf(block).replaceAll("_", "-");
  if (suffix && words === "main") return suffix;
  return `-${words}`.endsWith(`-${suffix}`) || !suffix ? words : `${words}-${suffix}`;
}

/** What tells it from a namesake better than a number would. */
function qualifierOf(block: Block): string {
  const { email, stage } = block.attributes;
  if (typeof email === "string") return slugOf(email.replace(/.*@|\..*/g, ""), "user").replaceAll("_", "-");
  if (block.type === "astra_group") return "group";
  return typeof stage === "string" ? stage : "";
}

function isKeyword(name: string): boolean {
  try {
    new Script(`"use strict"; let ${name};`);
    return false;
  } catch {
    return true;
  }
}

export class Places {
  private readonly ids = new Map<Block, string>();
  private readonly siblings = new Map<Block | undefined, UniqueNames>();
  private readonly variables = new Map<Block, string>();
  private readonly variableNames = new UniqueNames(TAKEN_VARIABLES);

  /** Of two namesakes, the block that comes first gets the plain id. */
  constructor(blocks: readonly Block[]) {
    for (const block of blocks) {
      const parent = parentOf(block);
      const names = this.siblings.get(parent) ?? new UniqueNames(takenIdsBelow(parent));
      this.siblings.set(parent, names);
      const wanted = wantedId(block);
      const qualifier = names.has(wanted) && qualifierOf(block);
      this.ids.set(block, names.claim(qualifier ? `${wanted}-${qualifier}` : wanted, "-"));
    }
  }

  idOf(block: Block): string {
    return this.ids.get(block) ?? "";
  }

  /** The construct's path below the stack, such as `prod/crm`. */
  pathOf(block: Block): string {
    const parent = parentOf(block);
    return parent ? `${this.pathOf(parent)}/${this.idOf(block)}` : this.idOf(block);
  }

  /** Such as `prodCrm`. */
  variableOf(block: Block): string {
    const variable = this.variables.get(block) ?? this.newVariable(this.pathOf(block), kindOf(block));
    this.variables.set(block, variable);
    return variable;
  }

  /** `kind` is added to a name that JavaScript or the program has taken. */
  newVariable(words: string, kind: string): string {
    const plain = camelCase(words.replace(/[/-]/g, "_"));
    const isFree = !isKeyword(plain) && !this.variableNames.has(plain);
    return this.variableNames.claim(isFree ? plain : camelCase(`${plain}_${kind}`), "");
  }
}
