import { TerraformResource, type TerraformMetaArguments, type TerraformProvider } from "cdktf";
import type { Construct } from "constructs";
import { checkLabels } from "../../../providers/astra/inputs/checks";
import { snakeCase, toHclAttributes, toJsonAttributes, type Attributes } from "./attributes";
import { withOneVersionCheck } from "./imports";
import { META_PROP_TYPES } from "./meta-props";
import { recordMove } from "./moves";
import { checkProps, mapOf, objectOf, requireObject, text, type PropType, type PropTypes } from "./props";
import { idFor, type Reference } from "./references";
import { jsonText } from "./text";
import { checked, fail, validate } from "./validation";

export interface AstraResourceProps extends TerraformMetaArguments {
  /**
   * Your labels. Astra's own are hidden and preserved.
   * @default none
   */
  readonly labels?: Readonly<Record<string, string>>;
}

/** Durations such as `90s` or `1h30m`. */
export interface Timeouts {
  /** The longest wait while Terraform creates the object. @default "10m" */
  readonly create?: string;
  /** The longest wait while Terraform updates the object. @default "10m" */
  readonly update?: string;
  /** The longest wait while Terraform deletes the object. @default "10m" */
  readonly delete?: string;
}

export interface WaitingResourceProps extends AstraResourceProps {
  /**
   * How long to wait for Astra to finish.
   * @default 10 minutes for each operation
   */
  readonly timeouts?: Timeouts;
}

export const RESOURCE_PROP_TYPES: PropTypes<AstraResourceProps> = { ...META_PROP_TYPES, labels: mapOf(text) };

export const WAITING_PROP_TYPES: PropTypes<WaitingResourceProps> = {
  timeouts: objectOf<Timeouts>({ create: text, update: text, delete: text }),
  ...RESOURCE_PROP_TYPES,
};

/** What every Astra construct shares. */
export abstract class AstraResource<Props extends AstraResourceProps> extends TerraformResource {
  /** Tells the compiler, and synth, which props can refer to this construct. */
  abstract readonly _astraType: string;
  private imported = false;
  private built?: Attributes;

  protected constructor(
    scope: Construct,
    id: string,
    terraformResourceType: string,
    protected readonly props: Props,
    private readonly propTypes: PropTypes<Props>,
  ) {
    requireObject(`${scope.node.path}/${id}`, "props", props);
    const { dependsOn, count, provider, lifecycle, forEach, provisioners, connection } = props;
    super(scope, id, {
      terraformResourceType,
      terraformGeneratorMetadata: { providerName: "astra" },
      dependsOn,
      count,
      provider,
      lifecycle,
      forEach,
      provisioners,
      connection,
    });
    checkProps(this, props, propTypes);
    validate(this, "labels", props.labels, checkLabels);
  }

  /** The object's UUID. */
  get id(): string {
    return this.getStringAttribute("id");
  }

  /** Adopts an existing object, by its id or its email, DN or name. */
  override importFrom(id: string, provider: TerraformProvider | undefined = this.provider): void {
    this.imported = true;
    withOneVersionCheck(this, () => super.importFrom(id, provider));
  }

  /** Imports a child that this construct created, unless the user has imported it by another id. */
  protected importChild(child: unknown, id: string, provider?: TerraformProvider): void {
    if (child instanceof AstraResource && child.node.scope === this && !child.imported)
      child.importFrom(id, provider);
  }

  /**
   * Says that this construct, with all its children, was at another path in the same stack, such as
   * `"team/jo"`. After several moves, call it for each path, oldest first.
   */
  movedFrom(oldPath: string): this {
    recordMove(this, oldPath);
    return this;
  }

  override toTerraform(): unknown {
    return this.withImportId(super.toTerraform(), (block) => ({ ...block, id: jsonText(String(block.id)) }));
  }

  override toHclTerraform(): unknown {
    return this.withImportId(super.toHclTerraform(), (block) => ({
      ...block,
      ...toHclAttributes(this, { id: (block.id as { value: string }).value }),
    }));
  }

  /** One attribute for each prop, as its `PropType` says. Override this for attributes that need more work. */
  protected attributes(): Attributes {
    const attributes: Record<string, unknown> = {};
    for (const [name, { attribute, isReference }] of Object.entries<PropType>(this.propTypes)) {
      if (attribute === false) continue;
      const value = this.props[name as keyof Props];
      if (isReference)
        attributes[attribute ?? `${snakeCase(name)}_id`] = idFor(this, value as Reference | undefined);
      else attributes[attribute ?? snakeCase(name)] = value;
    }
    return attributes;
  }

  /** For rules that an object already in Astra may break: it can be imported all the same. */
  protected validateUnlessImported(check: () => void): void {
    this.node.addValidation({
      validate: (): string[] => {
        if (!this.imported) checked(this, check);
        return [];
      },
    });
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return toJsonAttributes(this, this.allAttributes());
  }

  protected override synthesizeHclAttributes(): Record<string, unknown> {
    return toHclAttributes(this, this.allAttributes());
  }

  /** Built once: a reference to another stack only works if CDKTF meets the same token in each pass. */
  private allAttributes(): Attributes {
    return (this.built ??= { ...this.attributes(), labels: this.props.labels });
  }

  /** CDKTF leaves an import id unescaped, and DNs have backslashes. */
  private withImportId(fragment: unknown, escape: (block: Attributes) => Attributes): unknown {
    const parts = fragment as { import?: Attributes[] };
    if (parts.import && (this.forEach || this.count !== undefined))
      fail(
        this,
        `importFrom names one object, but this construct has ${this.forEach ? "forEach" : "count"}. Declare each object in a plain loop. Or remove importFrom, and run "terraform import" for each instance.`,
      );
    return parts.import ? { ...parts, import: parts.import.map(escape) } : parts;
  }
}
