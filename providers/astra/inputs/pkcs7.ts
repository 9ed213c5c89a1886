import type * as Asn1 from "asn1js";

/** The object identifier of signed data, which a `.p7b` file starts with. */
const SIGNED_DATA = Buffer.from("06092a864886f70d010702", "hex");
const LONGEST_HEADER = 6;
const CONTEXT_CLASS = 3;

export const isPkcs7 = (der: Buffer): boolean =>
  der[0] === 0x30 && der.subarray(0, LONGEST_HEADER + SIGNED_DATA.length).includes(SIGNED_DATA);

const partsOf = (block: Asn1.AsnType | undefined): Asn1.AsnType[] =>
  block?.idBlock.isConstructed ? (block.valueBlock as { value: Asn1.AsnType[] }).value : [];

/** The DER of each certificate, byte for byte. Nothing if the file is damaged. */
export function certificatesInPkcs7(der: Buffer): Buffer[] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few runs need it, and synth cannot await
  const { fromBER } = require("asn1js") as typeof Asn1;
  const { offset, result } = fromBER(der);
  if (offset !== der.length) return [];
  const [signedData] = partsOf(partsOf(result)[1]);
  const certificates = partsOf(signedData).find(
    ({ idBlock }) => idBlock.tagClass === CONTEXT_CLASS && idBlock.tagNumber === 0,
  );
  return partsOf(certificates).map(({ valueBeforeDecodeView: bytes }) => Buffer.from(bytes));
}
