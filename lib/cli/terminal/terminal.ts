// A command's streams. Its result goes to stdout. Progress, notes and questions go to stderr.
import { createInterface } from "node:readline";

interface MayBeTerminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
}

export interface Streams {
  readonly stdin: NodeJS.ReadableStream & MayBeTerminal;
  readonly stdout: NodeJS.WritableStream & MayBeTerminal;
  readonly stderr: NodeJS.WritableStream & MayBeTerminal;
}

export class Terminal {
  readonly hasColour: boolean;
  private readonly notes = new Set<string>();
  private answers?: AsyncIterator<string>;

  constructor(
    readonly streams: Streams,
    env: NodeJS.ProcessEnv,
  ) {
    this.hasColour = streams.stdout.isTTY === true && !env.NO_COLOR;
  }

  readonly print = (text: string): void => void this.streams.stdout.write(`${text}\n`);

  readonly progress = (text: string): void => void this.streams.stderr.write(`${text}\n`);

  noteOnce(note: string): void {
    if (!this.notes.has(note)) this.progress(`Note: ${note}`);
    this.notes.add(note);
  }

  /** Shows a line that the next call replaces. A log gets none of them. */
  showStatus(text: string): void {
    const { stderr } = this.streams;
    if (stderr.isTTY) stderr.write(`\r\u001b[K${text}`);
  }

  /** Only "yes" counts, and the end of the input is a no. */
  async isApproved(question: string): Promise<boolean> {
    const { stdin, stderr } = this.streams;
    stderr.write(`\n${question} Only "yes" goes on: `);
    // One reader serves all questions, since a pipe may deliver several answers at once.
    this.answers ??= createInterface({ input: stdin })[Symbol.asyncIterator]();
    stdin.resume();
    const answer = await this.answers.next();
    // Left flowing, the input would keep the process from ending.
    stdin.pause();
    if (!stdin.isTTY) stderr.write("\n");
    return !answer.done && answer.value.trim() === "yes";
  }

  async requireApproval(question: string): Promise<void> {
    if (!(await this.isApproved(question)))
      throw new Error('Not approved, so nothing was changed. Answer "yes", or pass --auto-approve.');
  }
}
