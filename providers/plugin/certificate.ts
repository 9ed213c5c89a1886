// One fixed certificate shape is encoded here because an X.509 library takes longer to load than the
// whole handshake may take (see docs/performance.md).
import { generateKeyPairSync, randomBytes, sign, type KeyObject } from "node:crypto";

export interface ServerCertificate {
  readonly privateKey: KeyObject;
  /** DER. */
  readonly certificate: Buffer;
}

const HOUR_MS = 3_600_000;

function der(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  const size = content.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), content]);
}

const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
const integer = (...bytes: number[]): Buffer => der(0x02, Buffer.from(bytes));
const objectId = (hex: string): Buffer => der(0x06, Buffer.from(hex, "hex"));
const generalizedTime = (ms: number): Buffer =>
  der(0x18, Buffer.from(new Date(ms).toISOString().replace(/[-:T]|\.\d+/g, "")));

/** A throwaway self-signed P-256 certificate for `localhost`. */
export function createServerCertificate(): ServerCertificate {
  const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "prime256v1" });
  const localhost = Buffer.from("localhost");
  const ecdsaWithSha256 = sequence(objectId("2a8648ce3d040302"));
  const commonName = sequence(der(0x31, sequence(objectId("550403"), der(0x0c, localhost))));
  const alternativeName = sequence(objectId("551d11"), der(0x04, sequence(der(0x82, localhost))));
  const version3 = der(0xa0, integer(2));
  const serial = integer(1, ...randomBytes(15));
  const validity = sequence(
    generalizedTime(Date.now() - HOUR_MS),
    generalizedTime(Date.now() + 720 * HOUR_MS),
  );
  const signed = sequence(
    version3,
    serial,
    ecdsaWithSha256,
    commonName,
    validity,
    commonName,
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(alternativeName)),
  );
  const signature = der(0x03, Buffer.from([0]), sign("sha256", signed, privateKey));
  return { privateKey, certificate: sequence(signed, ecdsaWithSha256, signature) };
}
