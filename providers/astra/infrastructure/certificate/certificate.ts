import { Refusal } from "../../../plugin/diagnostics";
import { bool, computed, defaulted, inferred, required, string } from "../../../plugin/schema";
import { UNKNOWN, type Fields } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { CERTIFICATES, type Certificate } from "../../api/wire/credentials";
import { base64, common, wireFlag } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { isDeletedAndCreated, moveAdvice } from "../../core/guards/addresses";
import { isDeletedByPlan } from "../../core/guards/cascade";
import { switchedBy } from "../../core/guards/restored-access";
import { identifyBy } from "../../core/recognition";
import type { Context } from "../../core/session";
import { Store } from "../../core/store/store";
import { firstCommonName, sameIgnoringCase } from "../../inputs/dn";
import {
  idSuffixOf,
  isSelfSigned,
  parseCertificates,
  samePem,
  singleCertificate,
  subjectOf,
  summaryOf,
  toPem,
} from "../../inputs/pem";
import { expiryProblem, warnOfExpiry } from "../../core/expiry";
import { listSome, dayOf } from "../../text/wording";
import { endsTrust, ldapsRisk, warnOfLdaps } from "./ldaps";

const followsPem = { changesWith: ["pem"] };

const schema = {
  ...common,
  pem: required(string, "One certificate, in PEM or as base64 of DER.", {
    check: parseCertificates,
    equals: samePem,
  }),
  cert_use: defaulted(string, "rootCA", "The certificate's place in its chain.", {
    oneOf: ["rootCA", "intermediateCA"],
    equals: sameIgnoringCase,
  }),
  trusted: defaulted(bool, true, "Whether Astra trusts it."),
  self_signed: inferred(bool, "The default is derived from the certificate."),
  summary: computed(string, "The subject, expiry and SHA-256 fingerprint, which a plan shows before apply."),
  common_name: computed(string, "The subject's CN.", followsPem),
  expires_at: computed(string, "When it expires, in ISO 8601.", followsPem),
  trust_state: computed(string, "`trusted`, `untrusted` or `expired`.", { changesWith: ["pem", "trusted"] }),
};

export const pemOf = (item: Certificate): string => Buffer.from(item.cert, "base64").toString();

/** What Astra derives from a certificate. */
function fieldsFrom(pem: string): Partial<Certificate> {
  const [first] = parseCertificates(pem);
  if (!first) return {};
  const cn = firstCommonName(subjectOf(first)) ?? "";
  return { cert: base64(pem), cn, expiryTimestamp: new Date(first.validTo).toISOString() };
}

const looksSelfSigned = (pem: string): boolean => parseCertificates(pem).slice(0, 1).some(isSelfSigned);

const store = new Store({
  type: "astra_certificate",
  schema,
  kind: CERTIFICATES,
  identify: identifyBy(["summary"]),
  key: { field: "cn", equals: sameIgnoringCase },
  oneValue: ["pem", "trusted"],
  name: (it) => it.common_name ?? parseCertificates(it.pem).map(subjectOf).join("; "),
  toState: (item) => ({
    pem: pemOf(item),
    cert_use: item.certUse || "rootCA",
    trusted: item.trustStateDesired !== "untrusted",
    self_signed: item.isSelfSigned,
    summary: summaryOf(pemOf(item)),
    common_name: item.cn,
    expires_at: item.expiryTimestamp,
    trust_state: item.trustState,
  }),
  // Astra resets `isSelfSigned` whenever `cert` comes without it, so every field is always sent.
  body: (values) => ({
    cert: base64(toPem(parseCertificates(values.pem))),
    certUse: values.cert_use,
    isSelfSigned: wireFlag(values.self_signed ?? false),
    trustStateDesired: values.trusted ? "trusted" : "untrusted",
  }),
});

function requireUnexpired(pem: string): void {
  const certificate = singleCertificate(pem);
  const expiry = new Date(certificate.validTo);
  if (expiry.getTime() > Date.now()) return;
  const detail = `${subjectOf(certificate)} expired on ${dayOf(expiry)}, and Astra cannot trust it or change its trust. Use a current certificate.`;
  throw new Refusal("Expired certificate", detail, ["pem"]);
}

/** Terraform may run the deletion first, and Astra then lacks the certificate for a while. */
function warnOfNewAddress(side: "deleted" | "created", pem: string, { session, warn }: Context): void {
  if (!isDeletedAndCreated(session, `astra_certificate ${summaryOf(pem)}`, side)) return;
  const certificate = singleCertificate(pem);
  warn(
    `The certificate ${subjectOf(certificate)} is deleted and created again`,
    `This plan destroys it at one address and creates it at another. In between, Astra does not trust it.\n\n${moveAdvice("astra_certificate")}\nFor a certificate of Certificate.fromChain, write:\n  chain.find((it) => it.node.id.endsWith("${idSuffixOf(certificate)}"))?.movedFrom("old/construct/path")`,
  );
}

/** Astra may hold one certificate twice, and then trusts it as long as either copy says so. */
async function warnOfTrustedCopy(
  before: Fields,
  after: Fields | null,
  { session, warn }: Context,
): Promise<void> {
  if (!session.connected || session.hasWritten || !endsTrust(before, after) || after?.pem === UNKNOWN) return;
  const all = await session.api.of(CERTIFICATES).cached.list().catch(ignoreAstraError);
  const copies = (all ?? []).filter(
    (it) =>
      it.id !== before.id &&
      it.trustState === "trusted" &&
      !isDeletedByPlan(session, it.id) &&
      samePem(pemOf(it), String(before.pem)),
  );
  if (copies.length === 0) return;
  warn(
    `Astra still trusts the certificate ${String(before.common_name)}`,
    `It has other copies of the certificate, which stay trusted unless this apply changes them too:${listSome(copies.map(({ id }) => id).sort())}\n\nIf no stack declares such a copy, delete it in Astra.`,
  );
}

const RENEWAL =
  "Astra verifies nothing with an expired certificate. Deploy its successor beside it, and then remove it.";

export const certificate = astraResource({
  ...store.plainResource,
  description: "A CA certificate that Astra trusts, such as the one that signs the LDAP server's.",
  example: `resource "astra_certificate" "example" {
  pem = file("ca.pem")
}`,
  importKey: { description: "its id or common name", example: "Example Root CA" },

  catalog: store.catalogEntry({
    namedBy: ["common_name", "summary"],
    meanings: {
      trust: ["pem", "trusted", "cert_use", "self_signed"],
      onlyWhile: "trusted",
      givesBack: switchedBy("trusted"),
      weakens: (before, after) => before.trusted === true && after.trusted !== true,
      risks: ldapsRisk,
    },
    describe: { pem: summaryOf },
    unmanaged: "drift",
    problemOf: expiryProblem,
    afterWrite: ({ pem, trusted, cert_use: certUse }) => ({
      ...(pem && fieldsFrom(pem)),
      certUse: certUse ?? "",
      trustStateDesired: trusted === false ? "untrusted" : "trusted",
    }),
    export: {
      fileProps: { pem: "pemFile" },
      values: (item, { file }) => ({
        pem: file("certificates", "pem", toPem(parseCertificates(pemOf(item)))),
        self_signed: item.isSelfSigned === looksSelfSigned(pemOf(item)) ? null : item.isSelfSigned,
      }),
    },
  }),

  async plan({ config, prior, planned, replacing, changes }, context) {
    const { pem } = planned;
    planned.self_signed = config.self_signed ?? (pem === UNKNOWN ? UNKNOWN : looksSelfSigned(pem));
    if (changes("pem")) planned.summary = pem === UNKNOWN ? UNKNOWN : summaryOf(pem);
    // A certificate that expires while in Astra must not block every later plan.
    if (pem !== UNKNOWN && (changes("pem") || changes("trusted"))) requireUnexpired(pem);
    if (prior) await warnOfLdaps(prior, planned, context);
    if (prior) await warnOfTrustedCopy(prior, planned, context);
    if (pem === UNKNOWN) return;
    if (!prior && !replacing) warnOfNewAddress("created", pem, context);
    if (prior && !changes("pem"))
      return warnOfExpiry(`certificate ${store.nameOf(prior)}`, prior.expires_at, RENEWAL, context);
    const added = singleCertificate(pem);
    warnOfExpiry(`certificate ${subjectOf(added)}`, added.validTo, RENEWAL, context);
  },

  async planDelete({ prior }, context) {
    await warnOfLdaps(prior, null, context);
    await warnOfTrustedCopy(prior, null, context);
    warnOfNewAddress("deleted", prior.pem, context);
  },

  async planCascade({ id, reason }, context) {
    const { session } = context;
    const live =
      reason === "-replace" && session.connected && (await session.api.of(CERTIFICATES).cached.get(id));
    if (live) await warnOfLdaps(store.toState(live, session), null, context);
  },
});
