import { Refusal } from "../../plugin/diagnostics";
import { bool, computed, defaulted, inferred, required, string } from "../../plugin/schema";
import { UNKNOWN } from "../../plugin/values";
import { CERTIFICATES, type Certificate } from "../api/wire/credentials";
import { base64, common, wireFlag } from "../core/attributes";
import { astraResource } from "../core/define/resource";
import { switchedBy } from "../core/guards/restored-access";
import { identifyBy } from "../core/recognition";
import { Store } from "../core/store/store";
import { sameIgnoringCase } from "../inputs/dn";
import {
  isSelfSigned,
  parseCertificates,
  samePem,
  singleCertificate,
  subjectOf,
  summaryOf,
  toPem,
} from "../inputs/pem";
import { expiryProblem } from "./expiry";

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

const pemOf = (item: Certificate): string => Buffer.from(item.cert, "base64").toString();

const looksSelfSigned = (pem: string): boolean => parseCertificates(pem).slice(0, 1).some(isSelfSigned);

const store = new Store({
  type: "astra_certificate",
  schema,
  kind: CERTIFICATES,
  identify: identifyBy(["summary"]),
  key: { field: "cn", equals: sameIgnoringCase },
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
  const detail = `${subjectOf(certificate)} expired on ${expiry.toISOString().slice(0, 10)}, and Astra cannot trust it or change its trust. Use a current certificate.`;
  throw new Refusal("Expired certificate", detail, ["pem"]);
}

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
    },
    describe: { pem: summaryOf },
    unmanaged: "drift",
    problemOf: expiryProblem,
    export: {
      fileProps: { pem: "pemFile" },
      values: (item, { file }) => ({
        pem: file("certificates", "pem", toPem(parseCertificates(pemOf(item)))),
        self_signed: item.isSelfSigned === looksSelfSigned(pemOf(item)) ? null : item.isSelfSigned,
      }),
    },
  }),

  plan({ config, planned, changes }) {
    const { pem } = planned;
    planned.self_signed = config.self_signed ?? (pem === UNKNOWN ? UNKNOWN : looksSelfSigned(pem));
    if (changes("pem")) planned.summary = pem === UNKNOWN ? UNKNOWN : summaryOf(pem);
    // A certificate that expires while in Astra must not block every later plan.
    if (pem !== UNKNOWN && (changes("pem") || changes("trusted"))) requireUnexpired(pem);
  },
});
