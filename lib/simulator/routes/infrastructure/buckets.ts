import { z } from "zod";
import type { Stored } from "../../core/account";
import { invalidField, keepFixed, Problem } from "../../core/problem";
import { defined, mount, sized, uuid, type Api } from "../../core/rest";

const bucketName = sized(1, 63);

const fields = z.object({
  name: sized(1, 256).optional(),
  credentialID: uuid,
  provider: z.enum(["ontap-s3", "storagegrid-s3", "generic-s3", "aws", "gcp", "azure"]),
  bucketParameters: z.strictObject({
    s3: z.strictObject({ serverURL: sized(1, 1023), bucketName }).optional(),
    gcp: z.strictObject({ bucketName }).optional(),
    azure: z.strictObject({ storageAccount: sized(1, 63), bucketName }).optional(),
  }),
});

type Bucket = z.infer<typeof fields>;

export function buckets(api: Api): void {
  const { account } = api;
  const table = account.defineTable("bucket", ["1.0", "1.1", "1.2"]);

  /** Returns the bucket's name at its host. */
  function check({ provider, credentialID, bucketParameters }: Bucket, exceptId?: string): string {
    const place = bucketParameters[provider === "gcp" || provider === "azure" ? provider : "s3"];
    if (!place || Object.keys(bucketParameters).length > 1)
      throw invalidField("bucketParameters", `do not fit ${provider}`);
    if (!account.table("credential").has(credentialID)) throw invalidField("credentialID", "does not exist");
    const twin = (other: Stored): boolean =>
      JSON.stringify(other.bucketParameters) === JSON.stringify(bucketParameters);
    if (table.all().some((other) => other.id !== exceptId && twin(other)))
      throw new Problem(409, 57, "This bucket was already added.");
    return place.bucketName;
  }

  function connect(bucket: Stored): undefined {
    Object.assign(bucket, { state: "pending", stateDetails: undefined });
    account.later(() => {
      const unreachable = /\.invalid\b/.test(JSON.stringify(bucket.bucketParameters));
      bucket.state = unreachable ? "failed" : "available";
      if (unreachable)
        bucket.stateDetails = [{ title: "Unreachable", detail: "The bucket's server does not answer." }];
    });
  }

  mount(api, {
    paths: ["topology/v1/buckets"],
    table,
    query: [],
    post: fields.shape,
    create: (body) => ({ name: check(body), ...body }),
    created: connect,
    put: fields.partial().shape,
    update(bucket, body) {
      keepFixed(account, bucket, body, ["provider"]);
      check(fields.parse({ ...bucket, ...defined(body) }), bucket.id);
      connect(Object.assign(bucket, defined(body)));
    },
    remove({ id }) {
      if (account.table("cloud").where({ defaultBucketID: id }).length > 0)
        throw new Problem(409, 84, "The bucket is a cloud's default.");
      if (account.table("managedCluster").where({ defaultBucketID: id }).length > 0)
        throw new Problem(409, 175, "The bucket is a cluster's default.");
      const holds = ({ state }: Stored): boolean =>
        account.quirks.has("buckets-ignore-old-backups") ? state === "running" : state !== "failed";
      const schedules = account.table("schedule").where({ bucketID: id });
      if (schedules.length > 0 || account.table("appBackup").where({ bucketID: id }).some(holds))
        throw new Problem(409, 83, "The bucket is in use.");
      table.delete(id);
    },
  });
}
