// All that a command may know of the process that runs it. A test can call a command with a context of its own.
import type { EventEmitter } from "node:events";
import type { Command } from "commander";
import type { Terminal } from "./terminal";

export interface Place {
  /** The absolute path of the folder that the command was started in. Relative paths start here. */
  readonly folder: string;
  /** The programs that a command starts get these variables too. */
  readonly env: NodeJS.ProcessEnv;
}

export interface Context extends Place {
  readonly terminal: Terminal;
  /** Emits SIGINT, SIGTERM and SIGHUP. */
  readonly signals: Pick<EventEmitter, "on" | "once" | "off">;
  readonly temporaryFolder: string;
  /** Call this before a user's code runs in the process. That code then cannot choose the exit code. */
  readonly guardExitCode: () => void;
}

export interface Subcommand<Arguments> {
  /** The name, operands, options and help. */
  readonly declare: () => Command;
  /** `args` has the options, and each operand under its declared name. Resolves to the exit code. */
  readonly run: (args: Arguments, context: Context) => Promise<number>;
}
