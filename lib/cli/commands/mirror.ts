import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Command } from "commander";
import { escapeHcl } from "../../../providers/astra/text/escapes";
import { MANIFEST, PROVIDER_ADDRESS } from "../../install/package";
import { PLATFORMS } from "../../install/plugin-files";
import { RUNTIMES } from "../../install/runtime";
import { platformOption } from "../terminal/arguments";
import type { Context, Subcommand } from "../terminal/context";
import { EXIT } from "../terminal/exit-codes";

interface MirrorArguments {
  readonly out: string;
  readonly platform?: readonly string[];
}

async function run(
  { out, platform: platforms = PLATFORMS }: MirrorArguments,
  context: Context,
): Promise<number> {
  const root = resolve(context.folder, out);
  if (out === "" || statSync(root, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new Error(`${JSON.stringify(out)} is not a folder. Give a folder, which need not exist yet.`);
  // No other command needs the zip library.
  const { writeMirror } = await import("../../install/mirror");
  const folder = await writeMirror(root, platforms, context);
  const lines = platforms.map((it) => `  ${it}: ${RUNTIMES.has(it) ? "standalone" : "needs Node on PATH"}`);
  context.terminal.print(`Wrote ${PROVIDER_ADDRESS} ${MANIFEST.version} to ${folder}:
${lines.join("\n")}

To use it, put this in Terraform's CLI configuration. If you serve the folder over HTTPS, write network_mirror and its url instead.

provider_installation {
  filesystem_mirror {
    path    = "${escapeHcl(root)}"
    include = ["${PROVIDER_ADDRESS}"]
  }
  direct {
    exclude = ["${PROVIDER_ADDRESS}"]
  }
}`);
  return EXIT.ok;
}

export const mirrorCommand: Subcommand<MirrorArguments> = {
  declare: () =>
    new Command("mirror")
      .description("write the provider to a Terraform mirror; its Linux builds need no Node")
      .requiredOption("--out <dir>", "the mirror's folder, which may hold other versions already")
      .addOption(platformOption(PLATFORMS, "a platform to write, in place of all")),
  run,
};
