/** The bundler turns a `.proto` file into its JSON descriptor. */
declare module "*.proto" {
  const descriptor: import("protobufjs/light").INamespace;
  export default descriptor;
}
