import { X509Certificate } from "node:crypto";
import type { Server as Listener } from "node:net";
import { Server, ServerCredentials, type sendUnaryData, type ServerUnaryCall } from "@grpc/grpc-js";
import { Root, type Type } from "protobufjs/light";
import type { Provider } from "./definitions";
import type { Identity } from "./identity";
import descriptor from "./provider.proto";
import { createService } from "./service";

export type Attach = (listener: Listener, identity: Identity, clientCertificate: string) => void;

/** Serves a provider over gRPC with mutual TLS, on the socket that the launcher opened. */
export function serve<Session>(provider: Provider<Session>): Attach {
  return (listener, identity, clientCertificate) => {
    const server = new Server({ "grpc.enable_channelz": 0, "grpc.max_receive_message_length": -1 });
    const root = Root.fromJSON(descriptor);
    const { methods } = root.lookupService("Provider");

    function register(path: string, request: Type, reply: Type, handle: (input: never) => unknown): void {
      server.register(
        path,
        (call: ServerUnaryCall<never, object>, respond: sendUnaryData<object>) => {
          Promise.resolve(call.request)
            .then(handle)
            .then((result) => {
              respond(null, result ?? {});
            }, respond);
        },
        (message: object) => reply.encode(message).finish() as Buffer,
        (bytes: Buffer) => request.decode(bytes) as never,
        "unary",
      );
    }

    for (const [name, handle] of Object.entries(createService(provider))) {
      const method = methods[name];
      if (!method) throw new Error(`provider.proto has no method ${name}`);
      const [request, reply] = [root.lookupType(method.requestType), root.lookupType(method.responseType)];
      register(`/tfplugin6.Provider/${name}`, request, reply, handle);
    }

    // Without this call Terraform waits two seconds at every exit.
    const empty = root.lookupType("Empty");
    register("/plugin.GRPCController/Shutdown", empty, empty, () => process.exit(0));

    const keyPair = {
      private_key: Buffer.from(identity.privateKey.export({ type: "pkcs8", format: "pem" })),
      cert_chain: Buffer.from(new X509Certificate(identity.certificate).toString()),
    };
    const credentials = ServerCredentials.createSsl(Buffer.from(clientCertificate), [keyPair], true);
    const injector = server.createConnectionInjector(credentials);
    listener.on("connection", (socket) => {
      injector.injectConnection(socket);
    });
  };
}
