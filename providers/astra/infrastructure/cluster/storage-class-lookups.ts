import { bool, string } from "../../../plugin/schema";
import type { ItemOf } from "../../api/wire/kind";
import { STORAGE_CLASSES } from "../../api/wire/topology";
import { field, listSource, lookupSource, type Listing } from "../../core/define/data-source";

const listing: Listing<ItemOf<typeof STORAGE_CLASSES>> = {
  kind: STORAGE_CLASSES,
  isDiscovered: true,
  parent: { argument: "cluster_id", description: "The cluster to look in." },
  describe: (it) => it.name,
  fields: {
    name: field(string, "The storage class's name.", (it) => it.name),
    provisioner: field(string, "The CSI driver.", (it) => it.provisioner),
    available: field(string, "`available`, `eligible` or `ineligible`.", (it) => it.available),
    is_default: field(bool, "Whether it is the cluster's default.", (it) => it.isDefault),
  },
};

const CLUSTER = 'cluster_id = "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11"';

export const storageClasses = listSource(listing, {
  name: "astra_storage_classes",
  description: "A cluster's storage classes.",
  filters: ["name", "provisioner", "is_default"],
  example: CLUSTER,
});

export const storageClass = lookupSource(listing, {
  name: "astra_storage_class",
  description: "One of a cluster's storage classes, by name.",
  example: `${CLUSTER}\nname       = "ontap-gold"`,
});
