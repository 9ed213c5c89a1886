import { sameMeaning } from "../../../plugin/equality";
import { computed, inferred, optional, required, string, type Values } from "../../../plugin/schema";
import { timeouts } from "../../../plugin/timeouts";
import { requireIfNeeded } from "../../../plugin/validate";
import { BACKUPS, isStoredIn } from "../../api/wire/apps";
import { BUCKETS, type Bucket } from "../../api/wire/buckets";
import { common, idTraits, orNull, orOmit } from "../../core/attributes";
import type { Inventory } from "../../core/catalog/inventory";
import { astraResource } from "../../core/define/resource";
import { deleteOnceUnused, planEndOfUse, reuseWaiting } from "../../core/guards/in-use";
import { identifyBy } from "../../core/recognition";
import { inState, problemUnless } from "../../core/store/settle";
import { Store } from "../../core/store/store";
import { checkLength, checkOneWord } from "../../inputs/checks";
import { foldCase, sameIgnoringCase } from "../../inputs/dn";
import { checkBucketName, checkS3Server } from "../../inputs/servers";
import { planBucketMove, planBucketRemoval, requireUnusedForReplacement } from "./backups";

const PROVIDERS = ["ontap-s3", "storagegrid-s3", "generic-s3", "aws", "gcp", "azure"];

const protocolOf = (provider: string): "s3" | "gcp" | "azure" =>
  provider === "gcp" || provider === "azure" ? provider : "s3";

const schema = {
  ...common,
  provider_type: required(string, "Who hosts the bucket.", { oneOf: PROVIDERS, forcesReplacement: true }),
  credential_id: required(string, "The credential that opens it.", idTraits),
  bucket_name: required(string, "The bucket's name at its host. It must exist there.", {
    check: checkLength(1, 63),
    checkSent: checkBucketName,
  }),
  server_url: optional(string, "The S3 server. Required for `aws` and the `-s3` types.", {
    check: checkLength(1, 1023),
    checkSent: checkS3Server,
    equals: sameIgnoringCase,
  }),
  storage_account: optional(string, "Required for `azure`.", {
    check: checkLength(1, 63),
    checkSent: checkOneWord,
  }),
  name: inferred(string, "The name shown in Astra. The default is `bucket_name`.", {
    check: checkLength(1, 256),
  }),
  state: computed(string, "`available` when healthy. `removed` means unreachable.", {
    changesWith: ["credential_id", "bucket_name", "server_url", "storage_account"],
  }),
  timeouts,
};

type BucketValues = Values<typeof schema>;

export function bucketState(item: Bucket): Partial<BucketValues> {
  const place = item.bucketParameters?.[protocolOf(item.provider)];
  return {
    provider_type: item.provider,
    credential_id: item.credentialID,
    bucket_name: place?.bucketName ?? "",
    server_url: orNull(place?.serverURL),
    storage_account: orNull(place?.storageAccount),
    name: item.name,
    state: item.state,
  };
}

/** The attributes that say where the bucket is. */
const PLACE = ["bucket_name", "server_url", "storage_account"] as const;

const store = new Store({
  type: "astra_bucket",
  schema,
  kind: BUCKETS,
  identify: identifyBy(PLACE, foldCase),
  unique: { attribute: "bucket_name" },
  name: (it) => it.name ?? it.bucket_name,
  toState: bucketState,
  body: (values, live) => ({
    name: values.name,
    provider: live ? undefined : values.provider_type,
    credentialID: values.credential_id,
    bucketParameters: {
      [protocolOf(values.provider_type)]: {
        bucketName: values.bucket_name,
        serverURL: orOmit(values.server_url),
        storageAccount: orOmit(values.storage_account),
      },
    },
  }),
  goal: inState("available"),
});

const inSamePlace = (left: Partial<BucketValues>, right: Partial<BucketValues>): boolean =>
  PLACE.every((name) => sameMeaning(schema[name], left[name] ?? null, right[name] ?? null));

/** If the backups could not be listed, the bucket may hold some. */
const mayHoldBackups = (id: string, inventory?: Inventory): boolean =>
  !inventory?.wasListed(BACKUPS) || inventory.all(BACKUPS).some((it) => isStoredIn(it, id));

export const bucket = astraResource({
  ...store.plainResource,
  description: "Object storage for backups. Destroying this removes it from Astra, not from its host.",
  example: `resource "astra_credential" "s3" {
  name = "backups"
  s3   = { access_key = { env = "S3_ACCESS_KEY" }, secret_key = { env = "S3_SECRET_KEY" } }
}

resource "astra_bucket" "example" {
  provider_type = "generic-s3"
  credential_id = astra_credential.s3.id
  server_url    = "s3.example.com"
  bucket_name   = "astra-backups"
}`,
  importKey: { description: "its id or name", example: "astra-backups" },

  catalog: store.catalogEntry({
    references: { credential_id: "astra_credential" },
    meanings: {
      trust: ["provider_type", "credential_id", "bucket_name", "server_url", "storage_account"],
      neutral: ["name"],
      weakens: (before, after, inventory) =>
        !inSamePlace(before, after) && mayHoldBackups(before.id ?? "", inventory),
    },
    unmanaged: "warning",
    problemOf: problemUnless("available", "pending"),
    afterWrite: (it) => ({
      name: it.name ?? "",
      provider: it.provider_type ?? "",
      bucketParameters: {
        [protocolOf(it.provider_type ?? "")]: {
          bucketName: it.bucket_name ?? "",
          serverURL: it.server_url ?? "",
          storageAccount: it.storage_account ?? "",
        },
      },
      // An apply waits for that.
      state: "available",
    }),
    export: {},
  }),

  validate(config) {
    const type = config.provider_type;
    if (typeof type !== "string") return;
    for (const [name, protocol] of Object.entries({ server_url: "s3", storage_account: "azure" }))
      requireIfNeeded(
        config,
        name,
        protocolOf(type) === protocol,
        `A bucket of type "${type}"`,
        "provider_type",
      );
  },
  async plan({ config, prior, planned, changes }, context) {
    if (config.name === null) planned.name = planned.bucket_name;
    const moved = PLACE.find(changes);
    if (prior?.id && moved) await planBucketMove({ id: prior.id, name: store.nameOf(prior) }, moved, context);
  },

  async planDelete({ prior, successor }, { session }) {
    if (prior.id && successor && inSamePlace(prior, successor as Partial<BucketValues>))
      await requireUnusedForReplacement({ id: prior.id, name: store.nameOf(prior) }, session);
  },

  async planCascade(deletion, context) {
    await planBucketRemoval(deletion, context);
    planEndOfUse(BUCKETS.noun, deletion, context);
  },

  async create(planned, context) {
    const isDuplicate = (it: Bucket): boolean =>
      it.provider === planned.provider_type && inSamePlace(bucketState(it), planned);
    const reused = await reuseWaiting(context, BUCKETS, isDuplicate, (old) =>
      store.overwrite(old, planned, context),
    );
    return reused ? store.settled(reused, context) : store.create(planned, context);
  },
  delete: store.deleteWith((it, context) => deleteOnceUnused({ kind: BUCKETS, ...it }, context)),
});
