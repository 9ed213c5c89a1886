import { computed, inferred, optional, required, string } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { requireIfNeeded } from "../../../plugin/validate";
import { ifKnown } from "../../../plugin/values";
import { CLOUDS, CLUSTERS, type Cloud } from "../../api/wire/topology";
import { common, idTraits, orNull, orOmit } from "../../core/attributes";
import type { Inventory } from "../../core/catalog/inventory";
import { astraResource } from "../../core/define/resource";
import { noteDiscovery } from "../../core/discovery";
import { requireOnlyNamed, wasAnnounced } from "../../core/guards/cascade";
import { inState, problemUnlessRunning } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { checkLength } from "../../inputs/checks";

/** The spelling that NetApp's own clients send with version 1.0. */
const WIRE_TYPES: Record<string, string> = { gcp: "GCP", azure: "Azure", aws: "AWS", private: "private" };

const schema = {
  ...common,
  name: required(string, "Unique in the account.", { check: checkLength(1, 63) }),
  cloud_type: required(string, "Astra discovers the clusters of a public cloud.", {
    oneOf: Object.keys(WIRE_TYPES),
    forcesReplacement: true,
  }),
  credential_id: optional(
    string,
    "The cloud account's credential. Required for a public cloud, and not taken by a private one.",
    idTraits,
  ),
  default_bucket_id: inferred(
    string,
    "Where backups go by default. Leaving it out keeps the current one.",
    idTraits,
  ),
  state: computed(string, "`running` when healthy.", {
    changesWith: ["name", "credential_id", "default_bucket_id", "labels"],
  }),
  timeouts,
};

const store = new Store({
  type: "astra_cloud",
  schema,
  kind: CLOUDS,
  unique: { attribute: "name", field: "name" },
  toState: (item) => ({
    name: item.name,
    cloud_type: item.cloudType,
    credential_id: item.cloudType === "private" ? null : orNull(item.credentialID),
    default_bucket_id: orNull(item.defaultBucketID),
    state: item.state,
  }),
  body: (values) => ({
    name: values.name,
    credentialID: orOmit(values.credential_id),
    defaultBucketID: orOmit(values.default_bucket_id),
  }),
  goal: inState("running"),
});

const cascades = [{ contents: "clusters", children: [{ kind: CLUSTERS, field: "cloudID" }] }];

/**
 * The account's private cloud, if it has exactly one. Astra or the first cluster creates it, and clusters go there by
 * default.
 */
export function onlyPrivateCloud(inventory: Inventory): Cloud | undefined {
  const [first, another] = inventory.all(CLOUDS).filter(({ cloudType }) => cloudType === "private");
  return another ? undefined : first;
}

export const cloud = astraResource({
  ...store.plainResource,
  description:
    "A cloud account or a private cloud. Deleting one also removes its unmanaged clusters from Astra.",
  example: `resource "astra_credential" "gcp" {
  name    = "gcp-service-account"
  generic = { base64 = { file = "service-account.json" } }
}

resource "astra_cloud" "example" {
  name          = "gcp-production"
  cloud_type    = "gcp"
  credential_id = astra_credential.gcp.id
}`,
  importKey: { description: "its id or name", example: "gcp-production" },

  catalog: store.catalogEntry({
    references: { credential_id: "astra_credential", default_bucket_id: "astra_bucket" },
    astrasOwn: (item, inventory) => item === onlyPrivateCloud(inventory),
    meanings: { trust: ["credential_id", "default_bucket_id"], neutral: ["name", "cloud_type"] },
    unmanaged: "warning",
    problemOf: problemUnlessRunning,
    cascades,
    afterWrite: (it) => ({ defaultBucketID: it.default_bucket_id ?? "" }),
    export: {},
  }),

  validate(config) {
    const type = ifKnown(config.cloud_type);
    if (type)
      requireIfNeeded(config, "credential_id", type !== "private", `A cloud of type "${type}"`, "cloud_type");
  },

  async create(planned, context) {
    const created = await store.create(planned, context, { cloudType: WIRE_TYPES[planned.cloud_type] });
    noteDiscovery(context.session);
    return created;
  },
  delete: store.deleteWith(async (it, context, prior) => {
    // Under -replace, the plan may have named none of the clusters. For a public cloud that is no reason to stop,
    // because the new cloud discovers them again.
    if (prior.cloud_type === "private" || wasAnnounced(context.session, "deletes", it.id))
      await requireOnlyNamed({ noun: CLOUDS.noun, cascades }, it, context);
    await store.delete(prior, context);
  }),
});
