import { string } from "../../../plugin/schema";
import { BUCKETS, type Bucket } from "../../api/wire/buckets";
import { field, idField, listSource, lookupSource, type Listing } from "../../core/define/data-source";
import { bucketState } from "./bucket";

const listing: Listing<Bucket> = {
  kind: BUCKETS,
  describe: (it) => `${it.name} (${it.provider})`,
  fields: {
    name: field(string, "The name shown in Astra.", (it) => it.name),
    provider_type: field(string, "Who hosts it, such as `generic-s3`.", (it) => it.provider),
    bucket_name: field(string, "Its name at its host.", (it) => bucketState(it).bucket_name ?? null),
    credential_id: idField("The credential that opens it.", (it) => it.credentialID),
    state: field(string, "`available` when healthy.", (it) => it.state),
  },
};

export const buckets = listSource(listing, {
  name: "astra_buckets",
  description: "The account's buckets.",
  filters: ["name", "provider_type", "state"],
  example: 'state = "available"',
});

export const bucket = lookupSource(listing, {
  name: "astra_bucket",
  description: "One bucket, by name.",
  filters: ["provider_type"],
  example: 'name = "astra-backups"',
});
