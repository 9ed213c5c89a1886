// Builds the provider for a machine that has no Node: the ordinary files, an unmodified Node, and a script that joins
// them. Nothing is compiled, so every machine builds the same bytes for every platform.
import type { Caller } from "./caller";
import { PLUGIN_FOLDER } from "./package";
import { EXECUTABLE, readPluginFiles, RUNTIME, type PluginFiles } from "./plugin-files";
import { fetchRuntime, RUNTIMES, type Runtime } from "./runtime";

const LAUNCHER = "launcher.js";

/** Uses only what is built into the shell, so it works with an empty PATH. */
const startScript = ({ loader }: Runtime): string => `#!/bin/sh
if [ ! -e ${loader} ]; then
  # Terraform shows what stands in place of the handshake, and hides stderr.
  echo "The standalone Astra provider needs glibc, which this system lacks. Use an image with glibc, such as Debian. Or install Node, and use the ordinary provider."
  exit 1
fi
# With exec, Node gets Terraform's signals and has Terraform as its parent.
exec "\${0%/*}/${RUNTIME}" "\${0%/*}/${LAUNCHER}"
`;

/** The standalone builds for those of `platforms` that can have one. */
export async function buildStandalone(
  platforms: readonly string[],
  caller: Caller,
): Promise<Map<string, PluginFiles>> {
  const ordinary = [...readPluginFiles(PLUGIN_FOLDER)].map(
    ([name, content]) => [name === EXECUTABLE ? LAUNCHER : name, content] as const,
  );
  const builds = new Map<string, PluginFiles>();
  for (const [platform, runtime] of RUNTIMES) {
    if (!platforms.includes(platform)) continue;
    caller.terminal.progress(`Building the standalone provider for ${platform}...`);
    const { executable, licence } = await fetchRuntime(runtime, caller);
    const files = new Map(ordinary)
      .set(EXECUTABLE, Buffer.from(startScript(runtime)))
      .set(RUNTIME, executable)
      .set("NODE_LICENSE", licence);
    builds.set(platform, files);
  }
  return builds;
}
