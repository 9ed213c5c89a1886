// What an export declares, independent of its language. Attributes have their Terraform names.
import type { AstraType } from "../../../../providers/astra/core/define/resource";
import { SEED_VARIABLE } from "../../../../providers/astra/identity/user/seed";
import { toDiagnostic } from "../../../../providers/plugin/diagnostics";
import { sameMeaning } from "../../../../providers/plugin/equality";
import { isInput, type Type } from "../../../../providers/plugin/schema";
import { spell, validateConfig } from "../../../../providers/plugin/validate";
import { mapFields, type Fields } from "../../../../providers/plugin/values";
import { slugOf, UniqueNames } from "./identifiers";

/** A resource to import, or a look-up. As an attribute's value it stands for its id. */
export class Block {
  dependsOn: readonly Block[] = [];

  constructor(
    /** Such as `astra_user`. */
    readonly type: string,
    /** Its name in HCL, which no other block of the type has. */
    readonly name: string,
    /** What people call it. */
    readonly label: string,
    readonly attributes: Fields,
    /** Absent for a look-up. */
    readonly importId?: string,
  ) {}
}

/** A secret that the export does not know, to be read from this variable once it gets a version. */
export class Placeholder {
  constructor(
    readonly env: string,
    /** Such as `secret key of the credential "backups"`. */
    readonly meaning: string,
  ) {}
}

export const SEED = new Placeholder(SEED_VARIABLE, "seed of first passwords");

/** A value that is written to a file of its own, named after its block. */
export class ValueFile {
  name = "";

  constructor(
    private readonly folder: string,
    private readonly extension: string,
    readonly content: string,
  ) {}

  get path(): string {
    return `${this.folder}/${this.name}.${this.extension}`;
  }
}

export interface ExportedAccount {
  readonly endpoint: string;
  readonly accountId: string;
}

/** The value as the engine would pass it to the provider, with absent attributes null. */
function asConfig(type: Type, value: unknown): unknown {
  if (value === undefined || value === null) return null;
  if (value instanceof ValueFile) return value.content;
  if (type.kind === "object")
    return mapFields(type.schema, (attribute, name) => asConfig(attribute.type, (value as Fields)[name]));
  if (type.kind === "list") return (value as unknown[]).map((element) => asConfig(type.element, element));
  return type.kind === "map"
    ? mapFields(value as Fields, (element) => asConfig(type.element, element))
    : value;
}

export class Model {
  readonly blocks: Block[] = [];
  readonly placeholders: Placeholder[] = [];
  /** What was left out, and why. */
  readonly notes: string[] = [];
  private readonly byId = new Map<string, Block>();
  private readonly names = new Map<string, UniqueNames>();
  private readonly variables = new UniqueNames();

  placeholder(label: string, role: string, owner: string): Placeholder {
    const slug = slugOf(label, "secret");
    const placeholder = new Placeholder(
      this.variables.claim(`${slug}_${role}`.toUpperCase()),
      `${role.replaceAll("_", " ")} of the ${owner}`,
    );
    this.placeholders.push(placeholder);
    return placeholder;
  }

  /** The block for an id, or the id itself if the export has none. */
  refer(type: string, id: string): Block | string {
    return this.byId.get(`${type} ${id}`) ?? id;
  }

  /** Declares a resource with the inputs that differ from their defaults, unless the provider would refuse them. */
  resource(
    definition: AstraType,
    id: string,
    label: string,
    state: Fields,
    shown: string,
    importId = id,
  ): Block | undefined {
    const { name: type, schema } = definition;
    const inputs = Object.entries(state).filter(([name, value]) => {
      const attribute = schema[name];
      return (
        attribute &&
        isInput(attribute) &&
        value !== null &&
        value !== undefined &&
        !(attribute.default !== undefined && sameMeaning(attribute, attribute.default, value))
      );
    });
    const attributes = Object.fromEntries(inputs);
    let refusal;
    try {
      [refusal] = validateConfig(definition, asConfig({ kind: "object", schema }, attributes) as Fields);
    } catch (error) {
      refusal = toDiagnostic(error);
    }
    if (refusal === undefined) return this.add(type, id, label, attributes, importId);
    const field = refusal.path ? ` for its ${spell(refusal.path)}` : "";
    this.notes.push(`The ${shown} was left out${field}. ${refusal.detail}`);
    return undefined;
  }

  /** Declares a data source for an id once. */
  lookup(type: string, id: string, label: string, attributes: Fields): Block {
    return this.byId.get(`${type} ${id}`) ?? this.add(type, id, label, attributes);
  }

  private add(type: string, id: string, label: string, attributes: Fields, importId?: string): Block {
    const names = this.names.get(type) ?? new UniqueNames();
    this.names.set(type, names);
    const block = new Block(
      type,
      names.claim(slugOf(label, type.replace("astra_", ""))),
      label,
      attributes,
      importId,
    );
    for (const value of Object.values(attributes)) if (value instanceof ValueFile) value.name = block.name;
    this.byId.set(`${type} ${id}`, block);
    this.blocks.push(block);
    return block;
  }
}
