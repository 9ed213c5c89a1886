// The file that `review --out` writes.
import { accessSync, constants, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { writePrivateFile } from "../../../../providers/astra/core/private-file";
import { quote } from "../../../../providers/astra/inputs/input-error";
import type { Place } from "../../terminal/context";
import type { Selection } from "../../terraform/selection";

/** Removes an earlier file, so that none is there to apply if this run fails. Returns what writes the new one. */
export function preparePlanFile({ folder }: Place, given: string): (plan: Buffer) => void {
  const path = resolve(folder, given);
  try {
    accessSync(dirname(path), constants.W_OK);
    rmSync(path, { force: true });
  } catch (cause) {
    throw new Error(
      `--out cannot write ${quote(given)}. Name a file in a folder that exists, and that this user can write in.`,
      { cause },
    );
  }
  return (plan) => writePrivateFile(path, plan, `${path}.draft-${Date.now()}`);
}

export function requireOneStack({ chosen }: Selection): void {
  if (chosen.length === 1) return;
  throw new Error(
    `--out saves the plan of one stack. Name one of these: ${chosen.map(({ stack }) => stack).join(", ")}.`,
  );
}
