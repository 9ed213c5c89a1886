import { createInterface } from "node:readline";

/** Asks on stderr. Anything but "yes" throws, and so does the end of the input. */
export async function requireApproval(question: string): Promise<void> {
  process.stderr.write(`\n${question} Only "yes" goes on: `);
  const lines = createInterface({ input: process.stdin });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) process.stderr.write("\n");
  if (answer.done || answer.value.trim() !== "yes")
    throw new Error('Not approved, so nothing was changed. Answer "yes", or pass --auto-approve.');
}
