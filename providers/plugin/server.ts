import { X509Certificate } from "node:crypto";
import type { Server as Listener } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { Root } from "protobufjs/light";
import type { ServerCertificate } from "./certificate";
import type { Provider } from "./definitions";
import { createGrpcServer, type Method } from "./grpc";
import type { Request } from "./messages";
import descriptor from "./provider.proto";
import { createService } from "./service";

export type Attach = (listener: Listener, server: ServerCertificate, clientCertificate: string) => void;

function methodsOf<Session>(provider: Provider<Session>): Map<string, Method> {
  const root = Root.fromJSON(descriptor);
  const declared = root.lookupService("Provider").methods;
  const service = createService(provider);
  // Without the Shutdown call, Terraform waits two seconds at every exit.
  const shutDown: Method = () => service.shutDown().then(() => process.exit(0));
  const methods = new Map([["/plugin.GRPCController/Shutdown", shutDown]]);
  for (const [name, handle] of Object.entries(service.methods)) {
    const method = declared[name];
    if (!method) throw new Error(`provider.proto has no method ${name}`);
    const request = root.lookupType(method.requestType);
    const reply = root.lookupType(method.responseType);
    const encode = (message: object): Uint8Array => reply.encode(message).finish();
    methods.set(`/tfplugin6.Provider/${name}`, async (bytes, send) => {
      const progress = (message: string): void => send(encode({ progress: { message } }));
      const result = await handle(request.decode(bytes) as unknown as Request, progress);
      return encode(method.responseStream ? { completed: result } : result);
    });
  }
  return methods;
}

/** Serves a provider with mutual TLS, on the socket that the launcher opened. */
export function serve<Session>(provider: Provider<Session>): Attach {
  return (listener, server, clientCertificate) => {
    const grpc = createGrpcServer(methodsOf(provider));
    const terraform = new X509Certificate(clientCertificate).raw;
    const options = {
      key: server.privateKey.export({ type: "pkcs8", format: "pem" }),
      cert: new X509Certificate(server.certificate).toString(),
      ALPNProtocols: ["h2"],
      // The client's certificate is pinned below. Naming it as a CA makes Node parse all its built-in ones.
      ca: [],
      requestCert: true,
      rejectUnauthorized: false,
    };
    const tls = createTlsServer(options, (socket) => {
      if (socket.getPeerX509Certificate()?.raw.equals(terraform)) grpc.emit("connection", socket);
      else socket.destroy();
    });
    listener.on("connection", (socket) => tls.emit("connection", socket));
  };
}
