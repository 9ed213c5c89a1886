// Starts the built plugin as Terraform would.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { connect } from "node:tls";
import { PLUGIN_FOLDER, PROVIDER_ADDRESS } from "../../lib/install/package";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { readJson, scratchFolder, start } from "./process";

export const COOKIE = "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2";

export const startPlugin = (env: NodeJS.ProcessEnv, cwd = ".") =>
  start(process.execPath, [join(PLUGIN_FOLDER, "terraform-provider-astra")], cwd, env);

/** Returns the fields of its handshake too. */
export async function launchFor(client: Issued, env = {}, cwd?: string) {
  const asTerraform = {
    TF_PLUGIN_MAGIC_COOKIE: COOKIE,
    PLUGIN_PROTOCOL_VERSIONS: "6",
    PLUGIN_CLIENT_CERT: client.certificate,
  };
  const plugin = startPlugin({ ...env, ...asTerraform }, cwd);
  await Promise.race([once(plugin.child.stdout, "data"), plugin.done]);
  if (!plugin.output.stdout.startsWith("1|"))
    throw new Error(`No handshake: ${JSON.stringify(plugin.output)}`);
  return { ...plugin, handshake: plugin.output.stdout.trim().split("|") };
}

/** These test how the provider is found and launched, and that an apply needs nothing from its plan's process. */
const NEEDS_REAL_LAUNCHES = /\/test\/(ecosystem|model)\/[^/]+$/;

/** One launch serves one provider block, and the engine logs only the output of what it launched itself. */
export function canAttach(env: NodeJS.ProcessEnv, cwd: string) {
  if (env.TF_LOG || NEEDS_REAL_LAUNCHES.test(expect.getState().testPath ?? "")) return false;
  const [file, another] = readdirSync(cwd).filter((name) => /\.tf(\.json)?$/.test(name));
  if (another || !file?.endsWith(".json")) return false;
  return [readJson(join(cwd, file)).provider?.astra ?? []].flat().length === 1;
}

let identity: Promise<Issued> | undefined;

/**
 * Terraform launches a provider up to four times in a command, which is most of a small test's time. Given the
 * environment that `command` gets, it attaches to one launch instead. It does so without TLS, which a relay adds.
 */
export async function withOneLaunch<T>(
  env: NodeJS.ProcessEnv,
  cwd: string,
  command: (env: NodeJS.ProcessEnv) => Promise<T>,
) {
  const client = await (identity ??= issueCertificate("localhost"));
  const { child, done, handshake } = await launchFor(client, env, cwd);
  const relay = createServer((terraform) => {
    const plugin = connect({
      path: handshake[3],
      key: client.privateKey,
      cert: client.certificate,
      ca: `-----BEGIN CERTIFICATE-----\n${Buffer.from(handshake[5], "base64").toString("base64")}\n-----END CERTIFICATE-----`,
      servername: "localhost",
      ALPNProtocols: ["h2"],
    });
    terraform
      .on("error", () => plugin.destroy())
      .pipe(plugin.on("error", () => terraform.destroy()))
      .pipe(terraform);
  });
  const path = join(scratchFolder(), "relay");
  await once(relay.listen(path), "listening");
  const attachment = {
    Protocol: "grpc",
    ProtocolVersion: 6,
    Pid: child.pid,
    Test: true,
    Addr: { Network: "unix", String: path },
  };
  try {
    return await command({
      ...env,
      TF_REATTACH_PROVIDERS: JSON.stringify({ [PROVIDER_ADDRESS]: attachment }),
    });
  } finally {
    relay.close();
    child.kill();
    await done;
  }
}
