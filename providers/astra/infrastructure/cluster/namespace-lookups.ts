import { bool, map, string } from "../../../plugin/schema";
import { CLUSTERS, isInCluster, NAMESPACES, type Namespace } from "../../api/wire/topology";
import { field, idField, listSource, lookupSource, type Listing } from "../../core/define/data-source";
import { formatConstraint } from "../../inputs/roles";

const listing: Listing<Namespace> = {
  kind: NAMESPACES,
  isDiscovered: true,
  describe: (it) => it.name,
  within: { kind: CLUSTERS, idOf: (it) => it.clusterID },
  exists: isInCluster,
  fields: {
    name: field(string, "The namespace's name.", (it) => it.name),
    cluster_id: idField("The cluster that holds it.", (it) => it.clusterID),
    system: field(bool, "Whether it belongs to Kubernetes or Astra itself.", (it) => it.systemType !== ""),
    kubernetes_labels: field(
      map(string),
      "Its labels in Kubernetes. A filter matches if all of its entries are among them.",
      (it) => Object.fromEntries(it.kubernetesLabels.map(({ name, value }) => [name, value])),
      (actual, wanted) => Object.entries(wanted).every(([name, value]) => actual[name] === value),
    ),
    role_constraint: field(
      string,
      "The entry of `role_constraints` that grants it and its contents.",
      ({ id }) => formatConstraint({ kind: "id", id, contents: true }),
    ),
  },
};

export const namespaces = listSource(listing, {
  name: "astra_namespaces",
  description: "The namespaces of managed clusters, without those that were removed from Kubernetes.",
  filters: ["name", "cluster_id", "system", "kubernetes_labels"],
  example: 'kubernetes_labels = { team = "payments" }',
});

export const namespace = lookupSource(listing, {
  name: "astra_namespace",
  description:
    "One namespace, by name. If it was deleted in Kubernetes and Astra still lists it, it is returned with a warning.",
  ifRemoved:
    "Kubernetes no longer has it, so a role reaches nothing there. Remove it from your code. If you create it again instead, the next apply gives the same roles in the new namespace.",
  filters: ["cluster_id"],
  isNamedInFiles: true,
  ambiguityAdvice:
    "Choose one: set cluster_id, or in a grant write cluster.namespace(NAME) in place of the bare name",
  example: 'name = "payments"',
});
