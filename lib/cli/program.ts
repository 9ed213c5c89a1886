import { Command } from "commander";
import { printable } from "../../providers/plugin/log";
import { MANIFEST } from "../install/package";
import { refuseRepeatedOptions } from "./report/arguments";
import { noteVerdict } from "./report/exit";

/** In the order of the help. Loading them all takes longer than some commands run. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  init: async () => (await import("./init")).initCommand,
  doctor: async () => (await import("./doctor")).doctorCommand,
  drift: async () => (await import("./drift")).driftCommand,
  review: async () => (await import("./review")).reviewCommand,
  check: async () => (await import("./check")).checkCommand,
  access: async () => (await import("./access")).accessCommand,
  coverage: async () => (await import("./coverage")).coverageCommand,
  export: async () => (await import("./export")).exportCommand,
  adopt: async () => (await import("./adopt")).adoptCommand,
  backup: async () => (await import("./backup")).backupCommand,
  restore: async () => (await import("./restore")).restoreCommand,
  install: async () => (await import("./install")).installCommand,
  mirror: async () => (await import("./mirror")).mirrorCommand,
  simulator: async () => (await import("./simulator")).simulatorCommand,
};

/** The help, and the error for an unknown command, need all of them. */
function loadersFor(firstArgument = ""): (() => Promise<Command>)[] {
  if (["--version", "-V"].includes(firstArgument)) return [];
  const named = Object.hasOwn(COMMANDS, firstArgument) ? COMMANDS[firstArgument] : undefined;
  return named ? [named] : Object.values(COMMANDS);
}

export async function runCommandLine(): Promise<void> {
  const program = new Command("cdktf-astra")
    .description("Tools for managing NetApp Astra Control as code")
    .version(MANIFEST.version);
  for (const load of loadersFor(process.argv[2])) program.addCommand(refuseRepeatedOptions(await load()));
  // A reader such as "head" may close the pipe early. The command still ends with its own exit code.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  try {
    await program.parseAsync();
  } catch (error) {
    const { summary, message } = error as Error & { summary?: string };
    console.error(printable(`Error: ${summary ? `${summary}\n` : ""}${message}`));
    process.exitCode = 1;
  }
  noteVerdict();
}
