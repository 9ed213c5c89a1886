// The few parts of undici that we use. Its entry point would also load fetch, WebSocket, caching and mocks at
// every launch. These paths are internal, which is why package.json pins undici's version.
import { setFlagsFromString } from "node:v8";
import connect from "undici/lib/api/api-connect";
import request from "undici/lib/api/api-request";
import buildConnector from "undici/lib/core/connect";
import BarePool from "undici/lib/dispatcher/pool";

// undici parses HTTP in WebAssembly. V8 would optimise that code in the background, and a process cannot exit until
// it has finished, which takes about half a second. This flag keeps to V8's quick first compiler.
setFlagsFromString("--liftoff-only");

/** A pool with the two methods that undici's entry point would have added. */
export class Pool extends BarePool {}
Object.assign(Pool.prototype, { request, connect });

export { buildConnector };
