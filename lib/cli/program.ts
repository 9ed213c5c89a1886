import { Command, CommanderError } from "commander";
import { printable } from "../../providers/plugin/log";
import { MANIFEST } from "../install/package";
import { refuseRepeatedOptions } from "./terminal/arguments";
import type { Context, Subcommand } from "./terminal/context";
import { EXIT } from "./terminal/exit-codes";
import type { Streams } from "./terminal/terminal";

type Loader = () => Promise<Subcommand<never>>;

/** For output that does not go to a terminal. */
const HELP_WIDTH = 80;

/** In the order of the help. Loading them all takes longer than some commands run. */
const COMMANDS: Record<string, Loader> = {
  init: async () => (await import("./commands/init")).initCommand,
  doctor: async () => (await import("./commands/doctor/command")).doctorCommand,
  drift: async () => (await import("./commands/drift/command")).driftCommand,
  review: async () => (await import("./commands/review/command")).reviewCommand,
  check: async () => (await import("./commands/check/command")).checkCommand,
  access: async () => (await import("./commands/access/command")).accessCommand,
  coverage: async () => (await import("./commands/coverage/command")).coverageCommand,
  export: async () => (await import("./commands/export/command")).exportCommand,
  adopt: async () => (await import("./commands/adopt/command")).adoptCommand,
  "first-password": async () => (await import("./commands/first-password")).firstPasswordCommand,
  backup: async () => (await import("./commands/backup")).backupCommand,
  restore: async () => (await import("./commands/restore/command")).restoreCommand,
  install: async () => (await import("./commands/install")).installCommand,
  mirror: async () => (await import("./commands/mirror")).mirrorCommand,
  simulator: async () => (await import("./commands/simulator")).simulatorCommand,
};

/** The help, and the error for an unknown command, need all of them. */
function loadersFor(firstArgument = ""): Loader[] {
  if (["--version", "-V"].includes(firstArgument)) return [];
  const named = Object.hasOwn(COMMANDS, firstArgument) ? COMMANDS[firstArgument] : undefined;
  return named ? [named] : Object.values(COMMANDS);
}

/** Makes Commander write to the streams, and throw where it would end the process. */
const writingTo = (command: Command, { stdout, stderr }: Streams): Command =>
  command.exitOverride().configureOutput({
    writeOut: (text) => void stdout.write(text),
    writeErr: (text) => void stderr.write(text),
    getOutHelpWidth: () => stdout.columns ?? HELP_WIDTH,
    getErrHelpWidth: () => stderr.columns ?? HELP_WIDTH,
  });

function argumentsOf(command: Command): object {
  const values: unknown[] = command.processedArgs;
  const operands = command.registeredArguments.map((it, index) => [it.name(), values[index]] as const);
  return { ...command.opts(), ...Object.fromEntries(operands) };
}

/** `words` are what follows the program's name. Resolves to the exit code. */
export async function runCommandLine(words: readonly string[], context: Context): Promise<number> {
  const { streams, progress } = context.terminal;
  const program = writingTo(new Command("cdktf-astra"), streams)
    .description("Tools for managing NetApp Astra Control as code")
    .version(MANIFEST.version);
  let exitCode: number = EXIT.error;
  for (const load of loadersFor(words[0])) {
    const { declare, run } = await load();
    const command = refuseRepeatedOptions(writingTo(declare(), streams));
    program.addCommand(
      command.action(async () => {
        exitCode = await run(argumentsOf(command) as never, context);
      }),
    );
  }
  try {
    await program.parseAsync(words, { from: "user" });
    return exitCode;
  } catch (error) {
    // Commander has printed the help, the version or its complaint.
    if (error instanceof CommanderError) return error.exitCode;
    const { summary, message } = error as Error & { summary?: string };
    progress(printable(`Error: ${summary ? `${summary}\n` : ""}${message}`));
    return EXIT.error;
  }
}
