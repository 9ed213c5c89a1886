import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, flag, keyword, text } from "./shapes";

export const CREDENTIALS = kind({
  noun: "credential",
  path: "core/v1/credentials",
  media: "credential",
  twinsShare: ["name"],
  version: "1.1",
  shape: z.object({ ...common, name: text, keyType: keyword, valid: flag(true) }),
});

export const CERTIFICATES = kind({
  noun: "certificate",
  path: "core/v1/certificates",
  media: "certificate",
  twinsShare: ["cert"],
  version: "1.0",
  shape: z.object({
    ...common,
    cert: text,
    certUse: text,
    isSelfSigned: flag(false),
    trustStateDesired: keyword,
    trustState: keyword,
    cn: text,
    expiryTimestamp: text,
  }),
});

export type Credential = ItemOf<typeof CREDENTIALS>;
export type Certificate = ItemOf<typeof CERTIFICATES>;

/** A local user's password is a credential too, named after the user's id. */
export const isPassword = (credential: Credential): boolean => credential.keyType === "passwordhash";
