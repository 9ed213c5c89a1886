import { issueCertificate } from "../../lib/simulator";
import { base64 } from "../support/astra";
import { describeLifecycle } from "../support/lifecycle";
import { expectOneError, Workspace } from "../support/workspace";

let root: string;
let intermediate: string;

describeLifecycle({
  type: "astra_certificate",
  kind: "certificate",
  async prepare() {
    const issuer = await issueCertificate("Root CA");
    root = issuer.certificate;
    intermediate = (await issueCertificate("Issuing CA", { issuer, days: 100 })).certificate;
  },
  initial: () => ({ pem: root }),
  created: () => ({
    cert: base64(root),
    cn: "Root CA",
    isSelfSigned: "true",
    certUse: "rootCA",
    trustState: "trusted",
  }),
  steps: [
    { set: () => ({ pem: root.replaceAll("\n", "\r\n") }) },
    { set: { trusted: false }, server: { trustStateDesired: "untrusted", trustState: "untrusted" } },
    { set: { self_signed: false }, server: { isSelfSigned: "false" } },
    {
      set: { self_signed: undefined, trusted: undefined },
      server: { isSelfSigned: "true", trustStateDesired: "trusted", trustState: "trusted" },
    },
    {
      set: () => ({ pem: intermediate, cert_use: "intermediateCA" }),
      server: () => ({
        cert: base64(intermediate),
        cn: "Issuing CA",
        certUse: "intermediateCA",
        isSelfSigned: "false",
        expiryTimestamp: expect.any(String),
      }),
    },
  ],
  outside: {
    change: (astra, item) => astra.put("certificate", item, { trustStateDesired: "untrusted" }),
    attribute: "trusted",
    becomes: false,
  },
  importKey: "Issuing CA",
});

test("a chain, an expired certificate and a private key are refused before any write", async () => {
  const workspace = await Workspace.create();
  const issuer = await issueCertificate("Root CA");
  const child = await issueCertificate("Issuing CA", { issuer });
  const expired = await issueCertificate("Old CA", { days: -2 });
  const attempt = (pem: string) => workspace.tryApply({ "astra_certificate.it": { pem } });

  expectOneError(
    await attempt(child.certificate + issuer.certificate),
    "2 certificates (CN=Issuing CA; CN=Root CA)",
  );
  expectOneError(await attempt(expired.certificate), "CN=Old CA expired on");
  const withKey = await attempt(issuer.certificate + issuer.privateKey);
  expectOneError(withKey, "holds a private key");
  expect(withKey.text).not.toContain(issuer.privateKey.split("\n")[1]);
  expect(workspace.astra.takeWrites()).toEqual([]);
});

test("a certificate that expired while in Astra blocks no plan", async () => {
  const workspace = await Workspace.create();
  const { certificate } = await issueCertificate("Old CA", { days: -2 });
  const { id } = await workspace.astra.post("certificate", {
    cert: base64(certificate),
    isSelfSigned: "true",
  });
  await workspace.configure(
    { "astra_certificate.it": { pem: certificate } },
    { import: [{ to: "astra_certificate.it", id }] },
  );
  await workspace.apply();
  expect(workspace.state()["astra_certificate.it"].trust_state).toBe("expired");
});
