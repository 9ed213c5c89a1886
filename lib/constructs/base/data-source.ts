import {
  TerraformDataSource,
  TerraformIterator,
  TerraformLocal,
  TerraformResource,
  Token,
  type IResolvable,
  type TerraformMetaArguments,
} from "cdktf";
import type { Construct } from "constructs";
import { snakeCase, toHclAttributes, toJsonAttributes, type Attributes } from "./attributes";
import { META_PROP_TYPES } from "./meta-props";
import { recordMove } from "./moves";
import { anything, checkProps, ifUnset, referenceOrText, text, type PropType } from "./props";
import { idFor, type Kind, type Reference } from "./references";

/** The meta-arguments that a data source takes. */
export type LookupProps = Pick<
  TerraformMetaArguments,
  "provider" | "dependsOn" | "forEach" | "count" | "lifecycle"
>;

interface FieldTypes {
  string: string;
  boolean: IResolvable;
  list: string[];
  map: Record<string, string>;
}

/** The fields of one found object, by their names in TypeScript. */
export type FieldShapes = Readonly<Record<string, keyof FieldTypes>>;
export type Found<F extends FieldShapes> = Reference & { readonly [K in keyof F]: FieldTypes[F[K]] };

const AS_TOKEN: { [K in keyof FieldTypes]: (value: IResolvable) => FieldTypes[K] } = {
  string: (value) => Token.asString(value),
  boolean: (value) => value,
  list: (value) => Token.asList(value),
  map: (value) => Token.asStringMap(value),
};

function defineFields<F extends FieldShapes>(
  target: object,
  fields: F,
  attribute: (name: string) => IResolvable,
): Found<F> {
  for (const [name, kind] of Object.entries<keyof FieldTypes>({ id: "string", ...fields })) {
    Object.defineProperty(target, name, {
      enumerable: true,
      get: () => AS_TOKEN[kind](attribute(snakeCase(name))),
    });
  }
  return target as Found<F>;
}

const camelCase = (name: string): string =>
  name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

const KIND_BY_ARGUMENT: Readonly<Record<string, Kind>> = {
  app_id: "app",
  cloud_id: "cloud",
  cluster_id: "cluster",
  destination_cluster_id: "cluster",
  group_id: "group",
  schedule_id: "schedule",
  user_id: "user",
};

/**
 * The prop behind a data source's argument. An id is given as a reference, so `cluster_id` is the prop `cluster`.
 * Terraform itself checks the type of any other argument.
 */
function propFor(argument: string): { name: string; type: PropType } {
  if (argument === "auth_id") return { name: "dn", type: text };
  const kind = KIND_BY_ARGUMENT[argument];
  if (kind) return { name: camelCase(argument.replace(/_id$/, "")), type: referenceOrText(kind) };
  return { name: camelCase(argument), type: anything };
}

function propTypesOf(filters: readonly string[]): Record<string, PropType> {
  const { provisioners, connection, ...meta } = META_PROP_TYPES;
  const own = filters
    .map(propFor)
    .map(({ name, type }) => [name, name === "namedIn" ? text : ifUnset(type, "matches any")] as const);
  return { ...Object.fromEntries(own), ...meta };
}

/** What every look-up shares. `filters` are the data source's arguments, whose values it takes from the props. */
export abstract class AstraDataSource extends TerraformDataSource {
  private readonly filters: Attributes;

  protected constructor(
    scope: Construct,
    id: string,
    terraformResourceType: string,
    props: LookupProps,
    filters: readonly string[],
  ) {
    const { provider, dependsOn, forEach, count, lifecycle } = props;
    super(scope, id, {
      terraformResourceType,
      terraformGeneratorMetadata: { providerName: "astra" },
      provider,
      dependsOn,
      forEach,
      count,
      lifecycle,
    });
    checkProps(this, props, propTypesOf(filters));
    this.filters = Object.fromEntries(
      filters.map((name) => {
        const value = (props as Attributes)[propFor(name).name];
        const isReference = name.endsWith("_id") && typeof value === "object";
        return [name, isReference ? this.idArgument(name, value as Reference) : value];
      }),
    );
  }

  /** Moves the look-up's children, such as a grant, from another path in the same stack. */
  movedFrom(oldPath: string): this {
    recordMove(this, oldPath);
    return this;
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return toJsonAttributes(this, this.filters);
  }

  protected override synthesizeHclAttributes(): Record<string, unknown> {
    return toHclAttributes(this, this.filters);
  }

  /**
   * Terraform puts off a look-up that refers directly to a resource with any pending change, and would then
   * replace what uses the result. Through a local value, it waits only if the id itself is unknown.
   */
  private idArgument(name: string, target: Reference): string | undefined {
    if (!TerraformResource.isTerraformResource(target) || target.forEach || target.count !== undefined)
      return idFor(this, target);
    return new TerraformLocal(this, name, target.id).asString;
  }
}

/** A data source that finds any number of objects. */
export abstract class AstraList<F extends FieldShapes> extends AstraDataSource {
  protected constructor(
    scope: Construct,
    id: string,
    private readonly shape: { readonly type: string; readonly fields: F },
    props: LookupProps,
    filters: readonly string[],
  ) {
    super(scope, id, shape.type, props, filters);
  }

  /** The ids of the matches. */
  get ids(): string[] {
    return this.getListAttribute("ids");
  }

  /** The matches, for outputs and Terraform functions. */
  get items(): IResolvable {
    return this.interpolationForAttribute(this.attribute);
  }

  /** One match, counting from 0. */
  at(index: number): Found<F> {
    return defineFields({}, this.shape.fields, (name) =>
      this.interpolationForAttribute(`${this.attribute}[${index}].${name}`),
    );
  }

  /** For `forEach`: one instance for each match, keyed by id. */
  iterator(): TerraformIterator {
    return TerraformIterator.fromComplexList(this.items, "id");
  }

  private get attribute(): string {
    return this.shape.type.replace("astra_", "");
  }
}

export type LookupClass<T extends string, F extends FieldShapes> = {
  readonly tfResourceType: string;
} & (abstract new (
  scope: Construct,
  id: string,
  props: LookupProps,
  filters: readonly string[],
) => AstraDataSource & Found<F> & { readonly _astraType: T });

/** The base class of a data source that finds exactly one object, and has its fields as properties. */
export function lookupOf<T extends string, F extends FieldShapes>(type: T, fields: F): LookupClass<T, F> {
  return class extends AstraDataSource {
    static readonly tfResourceType = type;
    readonly _astraType = type;

    constructor(scope: Construct, id: string, props: LookupProps, filters: readonly string[]) {
      super(scope, id, type, props, filters);
      defineFields(this, fields, (name) => this.interpolationForAttribute(name));
    }
  } as unknown as LookupClass<T, F>;
}
