/** The bundler compiles a `.proto` file to a reader and a writer for each method of its service. */
declare module "*.proto" {
  interface Codec {
    readonly read: (reader: import("pbf").PbfReader) => unknown;
    readonly write: (reply: object, writer: import("pbf").PbfWriter) => void;
    readonly streams: boolean;
  }
  const codecs: Readonly<Record<string, Codec>>;
  export default codecs;
}
