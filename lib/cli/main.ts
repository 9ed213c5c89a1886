#!/usr/bin/env node
import { relaunchIfMemoryIsLimited } from "../../providers/plugin/memory-limit";

const relaunched = relaunchIfMemoryIsLimited();
if (relaunched) {
  // A terminal sends Ctrl-C to both processes, so passing that on would deliver it twice.
  process.on("SIGINT", () => {
    if (!process.stdin.isTTY) relaunched.kill("SIGINT");
  });
  for (const signal of ["SIGTERM", "SIGHUP"] as const) process.on(signal, () => relaunched.kill(signal));
} else {
  void import("./program").then(({ runCommandLine }) => runCommandLine());
}
