import { spawn } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { connect } from "node:tls";
import { PLUGIN_FOLDER } from "../../lib/install/package";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { run } from "../run";
import { median, repeat, type Bench } from "./support";

export interface Launch {
  readonly nodeMs: number;
  /** The provider is loaded only after the handshake, so this is when it can take a call. */
  readonly readyMs: number;
}

const LAUNCHES = 31;

async function launchOnce({ env, scratch }: Bench, client: Issued): Promise<Launch> {
  const nodeMs = (await run("node", ["-e", "0"], { cwd: scratch, env })).seconds * 1000;
  const started = performance.now();
  const plugin = spawn(join(PLUGIN_FOLDER, "terraform-provider-astra"), {
    env: {
      ...env,
      TF_PLUGIN_MAGIC_COOKIE: "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2",
      PLUGIN_PROTOCOL_VERSIONS: "6",
      PLUGIN_CLIENT_CERT: client.certificate,
    },
  });
  const [, , , path, , der = ""] = String((await once(plugin.stdout, "data"))[0]).split("|");
  const ca = new X509Certificate(Buffer.from(der, "base64")).toString();
  const socket = connect({
    path,
    ca,
    servername: "localhost",
    cert: client.certificate,
    key: client.privateKey,
  });
  await once(socket, "data");
  const readyMs = performance.now() - started;
  socket.destroy();
  plugin.kill();
  await once(plugin, "close");
  return { nodeMs, readyMs };
}

export async function measureLaunch(bench: Bench): Promise<Launch> {
  const client = await issueCertificate("localhost");
  const launches = await repeat(LAUNCHES, () => launchOnce(bench, client));
  const of = (name: keyof Launch): number => median(launches.map((launch) => launch[name]));
  return { nodeMs: of("nodeMs"), readyMs: of("readyMs") };
}
