// Terraform launches a provider up to four times in a command, which would be most of a small test's time. So most
// tests have it attach to a running provider instead. Each plan and apply still configures a session of its own.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { configurationFilesWithModules } from "../../lib/install/configuration-files";
import { PROVIDER_ADDRESS } from "../../lib/install/package";
import { ROOT } from "../../scripts/engine";
import { atEnd, scratchFolder } from "./process";

/** These test how the provider is found and launched, and that an apply needs nothing from its plan's process. */
const NEEDS_REAL_LAUNCHES = /\/test\/(ecosystem|launch|model)\/[^/]+$/;
/** A provider would go on redacting the secrets that it saw in an earlier command. */
const NEEDS_PROVIDER_PER_COMMAND = /secrets\.test\.ts$/;

const COMMANDS_WITH_PROVIDER = ["plan", "apply", "destroy", "show", "graph", "import", "refresh"];
/** A process reads the first two only as it starts, and the engine logs only the output of what it launched itself. */
const NEEDS_OWN_PROCESS = ["NODE_OPTIONS", "NODE_EXTRA_CA_CERTS", "TF_LOG"];

const testPath = () => expect.getState().testPath ?? "";

function canAttach(command: string, cwd: string, env: NodeJS.ProcessEnv) {
  if (!COMMANDS_WITH_PROVIDER.includes(command) || NEEDS_REAL_LAUNCHES.test(testPath())) return false;
  if (NEEDS_OWN_PROCESS.some((name) => env[name] !== process.env[name] && env[name])) return false;
  const code = configurationFilesWithModules(cwd, env).map((file) => readFileSync(file, "utf8"));
  // One process serves one provider block.
  const blocks = code.join("\n").match(/\bprovider +"astra"|"provider": *\{/g) ?? [];
  return blocks.length <= 1 && !code.some((text) => /\balias\b/.test(text));
}

function startHost() {
  const socket = join(scratchFolder(), "provider");
  const child = fork(join(__dirname, "provider-host.mjs"), [join(ROOT, "dist"), socket], { execArgv: [] });
  atEnd(() => child.kill());
  const attachment = {
    Protocol: "grpc",
    ProtocolVersion: 6,
    Pid: child.pid,
    Test: true,
    Addr: { Network: "unix", String: socket },
  };
  return { child, variable: JSON.stringify({ [PROVIDER_ADDRESS]: attachment }), lastFolder: "" };
}

const idleHosts: ReturnType<typeof startHost>[] = [];

/** Calls `run` with the environment for one command of the engine, such as "plan". */
export async function withAttachedProvider<T>(
  command: string,
  cwd: string,
  env: NodeJS.ProcessEnv,
  run: (env: NodeJS.ProcessEnv) => Promise<T>,
) {
  if (!canAttach(command, cwd, env)) return run(env);
  const host = idleHosts.pop() ?? startHost();
  const isNewProvider = host.lastFolder !== cwd || NEEDS_PROVIDER_PER_COMMAND.test(testPath());
  host.lastFolder = cwd;
  host.child.send({ cwd, env, isNewProvider });
  await once(host.child, "message");
  try {
    return await run({ ...env, TF_REATTACH_PROVIDERS: host.variable });
  } finally {
    idleHosts.push(host);
  }
}
