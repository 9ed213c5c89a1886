import { renameSync, rmSync, writeFileSync } from "node:fs";

/**
 * Writes a file that only its owner can read. The content goes to `draft` in the same folder first, so it never gets an
 * older file's permissions, and is whole and on disk before it takes that file's place.
 */
export function writePrivateFile(path: string, content: string | Buffer, draft: string): void {
  try {
    writeFileSync(draft, content, { mode: 0o600, flag: "wx", flush: true });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
