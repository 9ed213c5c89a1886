import { Refusal } from "../../../plugin/diagnostics";
import { computed, inferred, optional, required, string, type Values } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import type { Body } from "../../api/collection";
import { CLOUDS, CLUSTERS, type Cloud } from "../../api/wire/topology";
import { common, idTraits, orNull, orOmit } from "../../core/attributes";
import type { Inventory } from "../../core/catalog/inventory";
import { astraResource } from "../../core/define/resource";
import { noteDiscovery } from "../../core/discovery";
import { announceCascade, requireOnlyNamed, wasAnnounced, type Cascade } from "../../core/guards/cascade";
import { RUNNING, settle, stateProblem } from "../../core/store/settle";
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

type CloudValues = Values<typeof schema>;

const cloudState = (item: Cloud): Partial<CloudValues> => ({
  name: item.name,
  cloud_type: item.cloudType,
  credential_id: item.cloudType === "private" ? null : orNull(item.credentialID),
  default_bucket_id: orNull(item.defaultBucketID),
  state: item.state,
});

const store = new Store({
  type: "astra_cloud",
  schema,
  kind: CLOUDS,
  key: { field: "name" },
  name: (it) => it.name,
  toState: cloudState,
});

const body = (values: CloudValues): Body => ({
  name: values.name,
  credentialID: orOmit(values.credential_id),
  defaultBucketID: orOmit(values.default_bucket_id),
});

const ITS_CLUSTERS: Cascade = {
  noun: CLOUDS.noun,
  contents: "clusters",
  list: ({ api }, source, id) => api.of(CLUSTERS).from(source).list({ field: "cloudID", value: id }),
};

/**
 * The account's private cloud, if it has exactly one. Astra or the first cluster creates it, and clusters go there by
 * default.
 */
export function onlyPrivateCloud(inventory: Inventory): Cloud | undefined {
  const [first, another] = inventory.all(CLOUDS).filter(({ cloudType }) => cloudType === "private");
  return another ? undefined : first;
}

export const cloud = astraResource({
  name: "astra_cloud",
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
  schema,
  recognition: { ...store.recognition, unique: { attribute: "name", field: "name", key: String } },

  catalog: store.catalogEntry({
    namedBy: ["name"],
    references: { credential_id: "astra_credential", default_bucket_id: "astra_bucket" },
    astrasOwn: (inventory) => (item) => item === onlyPrivateCloud(inventory),
    meanings: { trust: ["credential_id", "default_bucket_id"], neutral: ["name", "cloud_type"] },
    unmanaged: "warning",
    problemOf: stateProblem,
    export: {},
  }),

  validate({ cloud_type: type, credential_id: credential }) {
    if (
      typeof type !== "string" ||
      (type === "private" ? typeof credential !== "string" : credential !== null)
    )
      return;
    const fix = type === "private" ? "takes no credential_id. Remove it" : "needs a credential_id. Add one";
    throw new Refusal("Invalid combination", `A cloud of type "${type}" ${fix}.`, ["cloud_type"]);
  },

  planCascade: (deletion, context) => announceCascade(ITS_CLUSTERS, deletion, context),
  requireReplaceable: (it, context) => requireOnlyNamed(ITS_CLUSTERS, it, context),

  async create(planned, context) {
    const item = await store.create(
      planned,
      { ...body(planned), cloudType: WIRE_TYPES[planned.cloud_type] },
      context,
    );
    const running = await settle(context, CLOUDS, item, RUNNING);
    noteDiscovery(context.session);
    return store.toState(running, context.session);
  },

  read: store.read,

  async update(planned, prior, context) {
    const item = await store.update(planned, prior, context, { body });
    return store.toState(await settle(context, CLOUDS, item, RUNNING), context.session);
  },

  async delete(prior, context) {
    const id = await store.idOf(prior, context.session);
    // Under -replace, the plan may have named none of the clusters. For a public cloud that is no reason to stop,
    // because the new cloud discovers them again.
    if (id && (prior.cloud_type === "private" || wasAnnounced(context.session, "deletes", id)))
      await requireOnlyNamed(ITS_CLUSTERS, { id, name: prior.name }, context);
    await store.delete(prior, context);
  },

  import: store.import,
});
