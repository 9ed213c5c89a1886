// Starts the built plugin as Terraform would.
import { once } from "node:events";
import { join } from "node:path";
import { PLUGIN_FOLDER } from "../../lib/install/package";
import type { Issued } from "../../lib/simulator";
import { start } from "./process";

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
