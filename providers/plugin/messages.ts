// The requests of provider.proto as they arrive, and conversions to and from the wire.
import { decodeValues, encodeValues } from "./codec";
import type { AttributePath, Diagnostic } from "./diagnostics";
import { printable } from "./log";
import { parseExactJson } from "./numbers";
import type { Schema } from "./schema";
import type { Fields } from "./values";

interface WireValue {
  readonly msgpack: Uint8Array;
}

/** Every request field we read. Each method uses the ones that its message declares. */
export interface Request {
  readonly typeName: string;
  readonly id: string;
  readonly version: number;
  readonly engineVersion: string;
  readonly stored: { readonly json: Uint8Array };
  readonly config?: WireValue;
  readonly state?: WireValue;
  readonly prior?: WireValue;
  readonly planned?: WireValue;
  readonly note?: Uint8Array;
  readonly capabilities?: { readonly writeOnlyAllowed: boolean };
}

export const fromWire = (schema: Schema, value: WireValue | undefined): Fields | null =>
  decodeValues(schema, value?.msgpack);

export const toWire = (schema: Schema, values: Fields | null, notNull?: readonly string[]): WireValue => ({
  msgpack: encodeValues(schema, values, notNull),
});

const utf8 = new TextDecoder();

export const parseJson = (bytes?: Uint8Array): Fields =>
  bytes?.length ? (parseExactJson(utf8.decode(bytes)) as Fields) : {};

/** An empty note takes no room in state. */
export const wireNote = (note: Fields): Uint8Array =>
  Buffer.from(Object.keys(note).length > 0 ? JSON.stringify(note) : "");

export const wirePath = (path: AttributePath): object => ({
  steps: path.map((step) => (typeof step === "string" ? { attribute: step } : step)),
});

export const wireDiagnostic = ({ severity, summary, detail, path }: Diagnostic): object => ({
  severity: severity === "error" ? 1 : 2,
  summary: printable(summary).replaceAll("\n", "\\n"),
  detail: printable(detail),
  path: path && wirePath(path),
});
