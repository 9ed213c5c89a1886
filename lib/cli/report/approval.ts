import { createInterface } from "node:readline";

let answers: AsyncIterator<string> | undefined;

/** Asks on stderr. Only "yes" counts, and the end of the input is a no. */
export async function isApproved(question: string): Promise<boolean> {
  process.stderr.write(`\n${question} Only "yes" goes on: `);
  // One reader serves all questions, since a pipe may deliver several answers at once.
  answers ??= createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  process.stdin.resume();
  const answer = await answers.next();
  // Left flowing, the input would keep the process from ending.
  process.stdin.pause();
  if (!process.stdin.isTTY) process.stderr.write("\n");
  return !answer.done && answer.value.trim() === "yes";
}

export async function requireApproval(question: string): Promise<void> {
  if (!(await isApproved(question)))
    throw new Error('Not approved, so nothing was changed. Answer "yes", or pass --auto-approve.');
}
