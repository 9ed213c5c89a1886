import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, keyword, maybe, reasons, reference, text } from "./shapes";

const bucketPlace = maybe(z.object({ bucketName: text, serverURL: text, storageAccount: text }));

export const BUCKETS = kind({
  noun: "bucket",
  path: "topology/v1/buckets",
  media: "bucket",
  version: "1.2",
  lacks: ["filter", "limit"],
  shape: z.object({
    ...common,
    name: text,
    provider: keyword,
    credentialID: reference,
    bucketParameters: maybe(z.object({ s3: bucketPlace, gcp: bucketPlace, azure: bucketPlace })),
    state: keyword,
    stateDetails: reasons,
  }),
});

export type Bucket = ItemOf<typeof BUCKETS>;
