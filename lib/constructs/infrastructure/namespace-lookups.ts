import type { Construct } from "constructs";
import type { Flag } from "../base/attributes";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";
import type { ICluster } from "../base/references";

const FIELDS = {
  name: "string",
  clusterId: "string",
  system: "boolean",
  kubernetesLabels: "map",
  roleConstraint: "string",
} as const;

export interface DataAstraNamespacesProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** The cluster to look in. @default any */
  readonly cluster?: ICluster;
  /** Whether it belongs to Kubernetes or Astra itself. @default any */
  readonly system?: Flag;
  /** Labels that it must all have. @default any */
  readonly kubernetesLabels?: Readonly<Record<string, string>>;
}

/**
 * The namespaces of managed clusters.
 *
 * @example
 * const found = new DataAstraNamespaces(this, "found", { kubernetesLabels: { team: "payments" } });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraNamespaces extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_namespaces";

  constructor(scope: Construct, id: string, props: DataAstraNamespacesProps = {}) {
    super(scope, id, { type: DataAstraNamespaces.tfResourceType, fields: FIELDS }, props, [
      "name",
      "cluster_id",
      "system",
      "kubernetes_labels",
    ]);
  }
}

export interface DataAstraNamespaceProps extends LookupProps {
  /** The exact name. */
  readonly name: string;
  /** The cluster to look in. @default any */
  readonly cluster?: ICluster;
  /** Where your files name it, such as `people.csv, line 4`. An error repeats this. @default none */
  readonly namedIn?: string;
}

/**
 * One namespace, by name.
 *
 * @example
 * const found = new DataAstraNamespace(this, "found", { name: "payments" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraNamespace extends lookupOf("astra_namespace", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraNamespaceProps) {
    super(scope, id, props, ["name", "cluster_id", "named_in"]);
  }
}
