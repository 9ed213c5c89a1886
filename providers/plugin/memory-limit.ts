// V8 reserves about 10 GB of address space for each WebAssembly memory, such as that of undici's HTTP parser. Under
// `ulimit -v` that fails, unless Node was started with a flag that a running process cannot set for itself.
import type { ChildProcess } from "node:child_process";

const FLAG = "--disable-wasm-trap-handler";

declare const WebAssembly: { Memory: new (size: { initial: number }) => object };

function canReserveMemory(): boolean {
  try {
    new WebAssembly.Memory({ initial: 1 });
    return true;
  } catch {
    return false;
  }
}

/**
 * If this process cannot run WebAssembly, starts the same program again with the flag, and ends when that one does.
 * Returns the new process, which the caller then leaves all work to.
 */
export function relaunchIfMemoryIsLimited(): ChildProcess | undefined {
  if (process.execArgv.includes(FLAG) || canReserveMemory()) return undefined;
  const { spawn } = process.getBuiltinModule("node:child_process");
  const args = [FLAG, ...process.execArgv, ...process.argv.slice(1)];
  return spawn(process.execPath, args, { stdio: "inherit" }).on("exit", (code) => process.exit(code ?? 1));
}
