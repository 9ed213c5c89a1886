// undici publishes types for its entry point only. These are the same parts, under their own paths.

declare module "undici/lib/dispatcher/pool" {
  export { Pool as default } from "undici";
}

declare module "undici/lib/core/connect" {
  export { buildConnector as default } from "undici";
}

declare module "undici/lib/api/api-request" {
  const request: import("undici").Dispatcher["request"];
  export default request;
}

declare module "undici/lib/api/api-connect" {
  const connect: import("undici").Dispatcher["connect"];
  export default connect;
}
