import { spawn } from "node:child_process";

export interface Finished {
  readonly code: number | null;
  readonly stdout: string;
  /** Both streams, in order. */
  readonly output: string;
  readonly seconds: number;
}

export interface RunOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** The default is 0. Any other exit code throws, with the output. */
  readonly expect?: number;
}

/** Asynchronous, because the simulator answers from this same process. */
export function run(
  command: string,
  args: readonly string[],
  { cwd, env, expect = 0 }: RunOptions,
): Promise<Finished> {
  const started = performance.now();
  const child = spawn(command, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  let stdout = "";
  let output = "";
  child.stdout.setEncoding("utf8").on("data", (data: string) => {
    stdout += data;
    output += data;
  });
  child.stderr.setEncoding("utf8").on("data", (data: string) => (output += data));
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code) => {
      if (code === expect) resolve({ code, stdout, output, seconds: (performance.now() - started) / 1000 });
      else
        reject(
          new Error(`${[command, ...args].join(" ")} exited with ${String(code)}:\n${output.slice(-6000)}`),
        );
    });
  });
}
