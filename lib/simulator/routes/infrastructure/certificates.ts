import { X509Certificate } from "node:crypto";
import { z } from "zod";
import type { Fields } from "../../core/account";
import { invalidField, Problem } from "../../core/problem";
import { mount, wireFlag, type Api } from "../../core/rest";

const fields = {
  cert: z.base64(),
  certUse: z.enum(["rootCA", "intermediateCA"]).optional(),
  isSelfSigned: wireFlag.optional(),
  trustStateDesired: z.enum(["trusted", "untrusted"]).optional(),
};

function derivedFields(cert: string, trustStateDesired: unknown): Fields {
  let certificate;
  try {
    certificate = new X509Certificate(Buffer.from(cert, "base64").toString());
  } catch {
    throw invalidField("cert", "must be base64 of PEM");
  }
  const expiry = new Date(certificate.validTo);
  return {
    cert,
    cn: /^CN=(.*)$/m.exec(certificate.subject)?.[1] ?? "",
    expiryTimestamp: expiry.toISOString().replace(".000", ""),
    trustStateDesired,
    trustState: expiry.getTime() < Date.now() ? "expired" : trustStateDesired,
    trustStateDetails: [],
  };
}

export function certificates(api: Api): void {
  const table = api.account.defineTable("certificate", ["1.0", "1.1"]);
  mount(api, {
    paths: ["core/v1/certificates"],
    table,
    query: ["include", "limit", "filter", "orderBy", "continue"],
    post: fields,
    create: ({ cert, certUse = "rootCA", isSelfSigned = "false", trustStateDesired = "trusted" }) => ({
      certUse,
      isSelfSigned,
      ...derivedFields(cert, trustStateDesired),
    }),
    put: { ...fields, cert: fields.cert.optional() },
    update(stored, body) {
      const derived = derivedFields(
        body.cert ?? String(stored.cert),
        body.trustStateDesired ?? stored.trustStateDesired,
      );
      if (derived.trustState === "expired" && derived.trustStateDesired !== stored.trustStateDesired) {
        throw new Problem(400, 110, "An expired certificate cannot change its trust.");
      }
      const isSelfSigned = body.isSelfSigned ?? (body.cert ? "false" : stored.isSelfSigned);
      Object.assign(stored, derived, { isSelfSigned, certUse: body.certUse ?? stored.certUse });
    },
    remove: ({ id }) => void table.delete(id),
    deleteLacksNotFound: true,
  });
}
