// Serves the provider with mutual TLS. Terraform's first launch only asks for the schema, which the build has saved, so
// provider.js is loaded only when another call needs it.
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Server as Listener } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import type { ServerCertificate } from "./certificate";
import { createGrpcServer, type Method } from "./grpc";
import type { Served } from "./methods";

const SERVICE = "/tfplugin6.Provider/";

function routes(): Map<string, Method> {
  const saved = (name: string): Buffer => readFileSync(join(__dirname, name));
  let served: Served | undefined;
  const forward =
    (name: string): Method =>
    async (request, send) => {
      served ??= (module.require("./provider.js") as { served: Served }).served;
      const method = served.methods[name];
      if (!method) throw new Error(`provider.js has no method ${name}`);
      return method(request, send);
    };
  // Without the Shutdown call, Terraform waits two seconds at every exit.
  const shutDown: Method = async () => {
    await served?.shutDown();
    process.exit(0);
  };
  const names = JSON.parse(saved("methods.json").toString()) as string[];
  return new Map(names.map((name) => [SERVICE + name, forward(name)]))
    .set(`${SERVICE}GetProviderSchema`, () => Promise.resolve(saved("schema.bin")))
    .set("/plugin.GRPCController/Shutdown", shutDown);
}

/** `listener` is the socket that the launcher opened. */
export function attach(listener: Listener, server: ServerCertificate, clientCertificate: string): void {
  const grpc = createGrpcServer(routes());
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
}
