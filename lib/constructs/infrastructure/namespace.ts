import { Token, type TerraformResource } from "cdktf";
import { quote } from "../../../providers/astra/inputs/input-error";
import { checkConstraint, formatConstraint, type Constraint } from "../../../providers/astra/inputs/roles";
import { idFor, inherit, type Reference } from "../base/references";
import { checked, fail } from "../base/validation";
import { DataAstraNamespace } from "./namespace-lookups";

export interface NamespaceOptions {
  /** Also grant what is inside the namespace. @default true */
  readonly contents?: boolean;
}

export interface NamedNamespaceOptions extends NamespaceOptions {
  /**
   * The cluster to look in. Needed if several have a namespace of this name, or if the same deploy adds it.
   * @default any cluster
   */
  readonly cluster?: Reference;
}

type Build = (binding: TerraformResource, childId: string) => string;

function constraintText(constraint: Constraint): string {
  const text = formatConstraint(constraint);
  if (!Token.isUnresolved(text)) checked("Namespace", () => checkConstraint(text));
  return text;
}

/** The namespaces that a role is limited to. */
export class Namespace {
  private constructor(
    /** @internal */
    readonly _constraint: Build,
  ) {}

  /** Looked up when the stack is planned. */
  static byName(name: string, { cluster, contents = true }: NamedNamespaceOptions = {}): Namespace {
    return new Namespace((binding, childId) => {
      const lookup = new DataAstraNamespace(binding, childId, { ...inherit(binding), name, cluster });
      return formatConstraint({ kind: "id", id: idFor(binding, lookup) ?? "", contents });
    });
  }

  static byId(id: string, { contents = true }: NamespaceOptions = {}): Namespace {
    const text = constraintText({ kind: "id", id, contents });
    return new Namespace(() => text);
  }

  /** Every namespace with this Kubernetes label, now or later. */
  static byLabel(key: string, value: string, { contents = true }: NamespaceOptions = {}): Namespace {
    if (/['=]/.test(key + value)) {
      fail(
        "Namespace",
        `${quote(`${key}=${value}`)} is not a Kubernetes label. Give its key and value without ' or =.`,
      );
    }
    const text = constraintText({ kind: "label", label: `${key}=${value}`, contents });
    return new Namespace(() => text);
  }

  /** Every namespace, but nothing else in the account. */
  static all({ contents = true }: NamespaceOptions = {}): Namespace {
    return new Namespace(() => formatConstraint({ kind: "all", contents }));
  }
}
