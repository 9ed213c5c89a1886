import { Token, type TerraformResource, type TerraformStack } from "cdktf";
import { quote } from "../../../providers/astra/inputs/input-error";
import { checkConstraint, formatConstraint, type Constraint } from "../../../providers/astra/inputs/roles";
import {
  boolean,
  checkProps,
  ifUnset,
  referenceOrText,
  refuseType,
  text,
  type PropTypes,
} from "../base/props";
import { idFor, inherit, type ICluster, type Reference } from "../base/references";
import { defined } from "../base/strict";
import { checked, fail } from "../base/validation";
import { DataAstraNamespace } from "./namespace-lookups";
import { Construct } from "constructs";

export interface NamespaceOptions {
  /** Also grant what is inside the namespace. @default true */
  readonly contents?: boolean;
}

export interface NamedNamespaceOptions extends NamespaceOptions {
  /**
   * The cluster to look in. Needed if several have a namespace of this name, or if the same deploy adds it.
   * @default any cluster
   */
  readonly cluster?: ICluster;
  /** Where your files name it, such as `people.csv, line 4`. An error repeats this. @default none */
  readonly namedIn?: string;
}

type Build = (binding: TerraformResource, childId: string) => string;

const PROP_TYPES: PropTypes<NamespaceOptions> = { contents: ifUnset(boolean, "grants the contents too") };
const NAMED_PROP_TYPES: PropTypes<NamedNamespaceOptions> = {
  ...PROP_TYPES,
  cluster: ifUnset(referenceOrText("cluster"), "looks in every cluster"),
  namedIn: text,
};

function requireText(method: string, values: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(values))
    if (value === undefined || typeof value === "object")
      refuseType(`Namespace.${method}`, name, "text", value);
}

function fixed(constraint: Constraint, options: NamespaceOptions): Build {
  const formatted = formatConstraint(constraint);
  if (!Token.isUnresolved(formatted)) checked("Namespace", () => checkConstraint(formatted));
  return (binding) => {
    checkProps(binding, options, PROP_TYPES, "Namespace");
    return formatted;
  };
}

interface Lookup {
  readonly name: string;
  readonly cluster?: ICluster;
  readonly construct: DataAstraNamespace;
}

const lookupsByStack = new WeakMap<TerraformStack, Lookup[]>();

const sameCluster = (left?: Reference, right?: Reference): boolean =>
  left === right || (!Construct.isConstruct(left) && left?.id !== undefined && left.id === right?.id);

/**
 * A stack looks up each namespace once, under the first binding that names it. A binding with `forEach` or `count` gets
 * a look-up of its own, since the name or the cluster may differ between its instances.
 */
function sharedLookup(
  binding: TerraformResource,
  childId: string,
  name: string,
  { cluster, namedIn }: NamedNamespaceOptions,
): DataAstraNamespace {
  const create = (): DataAstraNamespace =>
    new DataAstraNamespace(binding, childId, { ...inherit(binding), name, ...defined({ cluster, namedIn }) });
  if (binding.forEach || binding.count !== undefined) return create();
  const lookups = lookupsByStack.get(binding.cdktfStack) ?? [];
  lookupsByStack.set(binding.cdktfStack, lookups);
  const found = lookups.find(
    (it) =>
      it.name === name && sameCluster(it.cluster, cluster) && it.construct.provider === binding.provider,
  );
  if (found) return found.construct;
  const construct = create();
  lookups.push({ name, cluster, construct });
  return construct;
}

/** The namespaces that a role is limited to. */
export class Namespace {
  private constructor(
    /** @internal */
    readonly _constraint: Build,
  ) {}

  /** Looked up when the stack is planned. */
  static byName(name: string, options: NamedNamespaceOptions = {}): Namespace {
    requireText("byName", { name });
    return new Namespace((binding, childId) => {
      checkProps(binding, options, NAMED_PROP_TYPES, "Namespace");
      const { contents = true } = options;
      const lookup = sharedLookup(binding, childId, name, options);
      return formatConstraint({ kind: "id", id: idFor(binding, lookup) ?? "", contents });
    });
  }

  static byId(id: string, options: NamespaceOptions = {}): Namespace {
    requireText("byId", { id });
    return new Namespace(fixed({ kind: "id", id, contents: options.contents ?? true }, options));
  }

  /** Every namespace with this Kubernetes label, now or later. */
  static byLabel(key: string, value: string, options: NamespaceOptions = {}): Namespace {
    requireText("byLabel", { key, value });
    const label = `${key}=${value}`;
    if (/['=]/.test(key + value))
      fail("Namespace", `${quote(label)} is not a Kubernetes label. Give its key and value without ' or =.`);
    return new Namespace(fixed({ kind: "label", label, contents: options.contents ?? true }, options));
  }

  /** Every namespace, but nothing else in the account. */
  static all(options: NamespaceOptions = {}): Namespace {
    return new Namespace(fixed({ kind: "all", contents: options.contents ?? true }, options));
  }
}
