import { createPrivateKey, X509Certificate } from "node:crypto";
import { join } from "node:path";
import "reflect-metadata";
import { X509Certificates, X509Certificate as Parsed } from "@peculiar/x509";
import fc from "fast-check";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { parseCertificates, readCertificateFile, samePem, toPem } from "../../providers/astra/inputs/pem";
import { SAVED_FORMS } from "../support/encodings";
import { scratchFolder, writeFiles } from "../support/process";

let root: Issued;
let other: Issued;
let der: Buffer;

beforeAll(async () => {
  root = await issueCertificate("Root");
  other = await issueCertificate("Other");
  der = new X509Certificate(root.certificate).raw;
});

function read(content: string | Buffer) {
  const folder = scratchFolder();
  writeFiles(folder, { "ca.cer": content });
  return toPem(readCertificateFile(join(folder, "ca.cer"), "it"));
}

test.each(SAVED_FORMS)("a certificate saved as $form reads the same", ({ save }) => {
  expect(read(save(`Bag Attributes\n    friendlyName: Café\nsubject=CN = Root\n${root.certificate}\n`))).toBe(
    root.certificate,
  );
});

test("DER, bare base64 and a code page before the header", () => {
  for (const content of [
    der,
    der.toString("base64"),
    Buffer.from(root.certificate).toString("base64"),
    Buffer.from(`Café\n${root.certificate}`, "latin1"),
  ]) {
    expect(read(content)).toBe(root.certificate);
  }
});

const block = (label: string, bytes: Buffer) =>
  `-----BEGIN ${label}-----\r\n${bytes.toString("base64")}\r\n-----END ${label}-----\r\n`;

test("OpenSSL's trusted form, and base64 of a file in any encoding", () => {
  const serverAuth = Buffer.from("300c300a06082b06010505070301", "hex");
  expect(read(block("TRUSTED CERTIFICATE", Buffer.concat([der, serverAuth])))).toBe(root.certificate);
  for (const { save } of SAVED_FORMS)
    expect(toPem(parseCertificates(save(root.certificate).toString("base64")))).toBe(root.certificate);
});

test("a PKCS #7 chain, in each form that Windows exports", () => {
  const chain = Buffer.from(
    new X509Certificates([root, other].map((it) => new Parsed(it.certificate))).export("raw"),
  );
  for (const content of [chain, chain.toString("base64"), block("PKCS7", chain), block("CERTIFICATE", chain)])
    expect(read(content)).toBe(root.certificate + other.certificate);
  expect(() => read(chain.subarray(0, -300))).toThrow("is cut off");
});

test("no certificate of a chain is dropped", () => {
  expect(read(`${root.certificate}text between\n${other.certificate}`)).toBe(
    root.certificate + other.certificate,
  );
  expect(read(Buffer.concat([der, new X509Certificate(other.certificate).raw]))).toBe(
    root.certificate + other.certificate,
  );
  expect(() => read(root.certificate + other.certificate.slice(0, 200))).toThrow("cut off or damaged");
  expect(() => read(root.certificate + other.certificate.slice(100))).toThrow("cut off or damaged");
});

test("a private key in any form is refused and not echoed", () => {
  const keyDer = createPrivateKey(root.privateKey).export({ type: "pkcs8", format: "der" });
  for (const content of [
    root.privateKey,
    root.certificate + root.privateKey,
    keyDer,
    keyDer.toString("base64"),
  ]) {
    expect(() => read(content)).toThrow("holds a private key");
    expect(() => read(content)).not.toThrow(keyDer.toString("base64").slice(50, 60));
  }
  expect(() => readCertificateFile(root.privateKey, "pemFile")).toThrow(
    /^The path of pemFile looks like a file's content/,
  );
});

test("a path, a folder or another format where content belongs", () => {
  for (const path of ["ca.pem", "./certs/ca", "C:\\certs\\ca.cer", "/etc/ssl/certs"])
    expect(() => parseCertificates(path)).toThrow("looks like a path");
  expect(() => readCertificateFile(scratchFolder(), "it")).toThrow("is a folder");
  expect(() => read(root.certificate.replaceAll("CERTIFICATE", "X509 CRL"))).toThrow(
    "holds a X509 CRL block",
  );
  expect(() => read("")).toThrow("not an X.509 certificate");
});

test("PEM equality ignores wrapping, line ends and surrounding text, and nothing else", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 900 }),
      fc.constantFrom("\n", "\r\n", " \n", "\n    "),
      fc.stringMatching(/^[a-z =]{0,20}$/),
      (width, end, text) => {
        const body = der.toString("base64").match(new RegExp(`.{1,${width}}`, "g"))!;
        const rewrapped = [
          text,
          "-----BEGIN CERTIFICATE-----",
          ...body,
          "-----END CERTIFICATE-----",
          text,
        ].join(end);
        expect([
          samePem(rewrapped, root.certificate),
          samePem(rewrapped, other.certificate),
          samePem(rewrapped, root.certificate + other.certificate),
        ]).toEqual([true, false, false]);
      },
    ),
    { seed: 1 },
  );
});
