import { RequestError } from "../../../../providers/astra/api/errors";
import { printable } from "../../../../providers/plugin/log";

export interface Check {
  readonly name: string;
  readonly result: "ok" | "warning" | "failed";
  /** Our own words and numbers only, since JSON is meant for a bug report. */
  readonly finding: string;
  /** Text output only: hosts, names, paths, Astra's reasons and the fix. */
  readonly detail?: string;
}

export const check = (name: string, result: Check["result"], finding: string, detail?: string): Check => ({
  name,
  result,
  finding,
  detail,
});

/** Such as "status 403, problem 11". An error's own text may name a host. */
export function causeOf(error: unknown): string {
  if (!(error instanceof RequestError)) return "an error";
  const { status, problem, code } = error.failure;
  const parts = [status && `status ${status}`, problem && `problem ${problem}`, code];
  return parts.filter(Boolean).join(", ") || "no usable reply";
}

export const detailOf = (error: unknown): string => printable((error as Error).message);
