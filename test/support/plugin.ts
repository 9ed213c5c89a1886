// Starts the built plugin as Terraform would.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { connect, createSecureContext } from "node:tls";
import { PLUGIN_FOLDER, PROVIDER_ADDRESS } from "../../lib/install/package";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { atEnd, readJson, scratchFolder, start } from "./process";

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

let clientCertificate: Promise<Issued> | undefined;

/** Terraform attaches to a running provider without TLS, which this relay adds. */
async function launchBehindRelay(env: NodeJS.ProcessEnv, cwd: string) {
  const client = await (clientCertificate ??= issueCertificate("localhost"));
  const { child, done, handshake } = await launchFor(client, env, cwd);
  const secureContext = createSecureContext({
    key: client.privateKey,
    cert: client.certificate,
    ca: `-----BEGIN CERTIFICATE-----\n${Buffer.from(handshake[5], "base64").toString("base64")}\n-----END CERTIFICATE-----`,
  });
  const relay = createServer((terraform) => {
    const plugin = connect({
      path: handshake[3],
      secureContext,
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
  async function stop() {
    relay.close();
    child.kill();
    await done;
  }
  atEnd(stop);
  return { variable: JSON.stringify({ [PROVIDER_ADDRESS]: attachment }), stop };
}

/** A process remembers each secret that it has seen, and would go on redacting it for a later command. */
const NEEDS_LAUNCH_PER_COMMAND = /secrets\.test\.ts$/;

/** The launches that no command is using, by folder and environment, oldest first. */
const idle = new Map<string, Awaited<ReturnType<typeof launchBehindRelay>>>();
const MAX_IDLE = 2;

/**
 * Terraform launches a provider up to four times in a command, which is most of a small test's time. Given the
 * environment that `command` gets, it attaches to a running provider instead. Commands with the same folder and
 * environment share that process, but each plan and apply still configures a session of its own.
 *
 * `passedOn` has the variables that the command itself would give a provider that it launched.
 */
export async function withSharedLaunch<T>(
  env: NodeJS.ProcessEnv,
  cwd: string,
  command: (env: NodeJS.ProcessEnv) => Promise<T>,
  passedOn: NodeJS.ProcessEnv = {},
) {
  const key = JSON.stringify([cwd, env, passedOn]);
  const running = idle.get(key);
  idle.delete(key);
  const launch = running ?? (await launchBehindRelay({ ...env, ...passedOn }, cwd));
  try {
    return await command({ ...env, TF_REATTACH_PROVIDERS: launch.variable });
  } finally {
    idle.set(key, launch);
    const limit = NEEDS_LAUNCH_PER_COMMAND.test(expect.getState().testPath ?? "") ? 0 : MAX_IDLE;
    for (const [oldKey, old] of [...idle].slice(0, Math.max(idle.size - limit, 0))) {
      idle.delete(oldKey);
      await old.stop();
    }
  }
}
