// A process that serves the built provider, without TLS, to an engine that attaches to it. Its arguments are the
// build's folder and a socket's path. Each message from its parent prepares it for one command of the engine.
import { once } from "node:events";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";

const [dist, socket] = process.argv.slice(2);
const load = createRequire(join(dist, "/"));
const { createGrpcServer } = load("./providers/plugin/grpc.js");
const methods = new Map();

/** A provider remembers each secret that it has seen, so a new copy is needed to forget them. */
function loadProviderAnew() {
  delete load.cache[load.resolve("./plugin/provider.js")];
  for (const [name, method] of Object.entries(load("./plugin/provider.js").served.methods))
    methods.set(`/tfplugin6.Provider/${name}`, method);
}

await once(createGrpcServer(methods).listen(socket), "listening");
process.on("disconnect", () => process.exit());
process.on("message", ({ cwd, env, isNewProvider }) => {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  if (isNewProvider) loadProviderAnew();
  process.send("ready");
});
