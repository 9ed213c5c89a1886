// gRPC on Node's own HTTP/2 server, which spares every launch the loading of a gRPC library.
// test/plugin/protocol.test.ts holds it against @grpc/grpc-js.
import { createServer, type Http2Server, type ServerHttp2Stream } from "node:http2";

/** Resolves to its reply. A method that streams can `send` other messages before that. */
export type Method = (request: Buffer, send: (message: Uint8Array) => void) => Promise<Uint8Array>;

/** One byte that says "not compressed", and four for the length. */
const PREFIX_BYTES = 5;
const STATUS = { ok: "0", unimplemented: "12", internal: "13" };
const HEADERS = { ":status": 200, "content-type": "application/grpc" };

function begin(stream: ServerHttp2Stream): void {
  if (!stream.headersSent) stream.respond(HEADERS, { waitForTrailers: true });
}

function send(stream: ServerHttp2Stream, message: Uint8Array): void {
  if (stream.destroyed) return;
  const frame = Buffer.allocUnsafe(PREFIX_BYTES + message.length);
  frame.writeUInt8(0, 0);
  frame.writeUInt32BE(message.length, 1);
  frame.set(message, PREFIX_BYTES);
  begin(stream);
  stream.write(frame);
}

function finish(stream: ServerHttp2Stream, status: string, message = ""): void {
  if (stream.destroyed) return;
  begin(stream);
  stream.once("wantTrailers", () =>
    stream.sendTrailers({ "grpc-status": status, "grpc-message": encodeURIComponent(message) }),
  );
  stream.end();
}

export function createGrpcServer(methods: ReadonlyMap<string, Method>): Http2Server {
  // The default memory limit would refuse large states and data sources.
  return createServer({ maxSessionMemory: 1024 }).on("stream", (stream, headers) => {
    // Terraform cancels calls that it no longer needs.
    stream.on("error", () => undefined);
    const method = methods.get(headers[":path"] ?? "");
    if (!method) return finish(stream.resume(), STATUS.unimplemented, "unknown method");
    const chunks: Buffer[] = [];
    stream.on("data", (chunk: Buffer) => chunks.push(chunk));
    stream.on("end", () => {
      method(Buffer.concat(chunks).subarray(PREFIX_BYTES), (message) => send(stream, message)).then(
        (reply) => {
          send(stream, reply);
          finish(stream, STATUS.ok);
        },
        (error: unknown) => finish(stream, STATUS.internal, String(error)),
      );
    });
  });
}
