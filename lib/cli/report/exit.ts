// A policy is the user's own code, and runs in this process. It could end the process before any verdict, or after one.

let verdict: { readonly code: typeof process.exitCode } | undefined;

/** From this call on, the process exits with the command's own code, or with 1 if the command did not finish. */
export function insistOnVerdict(): void {
  process.once("exit", () => {
    if (!verdict)
      process.stderr.write(
        "Error: The command ended before it had a verdict. A policy must not call process.exit(), or await something that never settles.\n",
      );
    process.exitCode = verdict ? verdict.code : 1;
  });
}

/** Call this once the command has set its exit code. */
export function noteVerdict(): void {
  verdict = { code: process.exitCode ?? 0 };
}
