import { string } from "../../../plugin/schema";
import { CLOUDS, type Cloud } from "../../api/wire/topology";
import { field, idField, listSource, lookupSource, type Listing } from "../../core/define/data-source";
import { sameIgnoringCase } from "../../inputs/dn";

const listing: Listing<Cloud> = {
  kind: CLOUDS,
  describe: (it) => it.name,
  fields: {
    name: field(string, "The cloud's name.", (it) => it.name),
    cloud_type: field(string, "`gcp`, `azure`, `aws` or `private`.", (it) => it.cloudType, sameIgnoringCase),
    credential_id: idField("The cloud account's credential.", (it) => it.credentialID),
    default_bucket_id: idField("Where backups go by default.", (it) => it.defaultBucketID),
    state: field(string, "`running` when healthy.", (it) => it.state),
  },
};

export const clouds = listSource(listing, {
  name: "astra_clouds",
  description: "The account's clouds.",
  filters: ["name", "cloud_type"],
  example: 'cloud_type = "private"',
});

export const cloud = lookupSource(listing, {
  name: "astra_cloud",
  description: "One cloud, by name.",
  example: 'name = "private"',
});
