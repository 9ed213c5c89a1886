import { log } from "./log";

/** Attribute names, with `{ key }` for a map's element and `{ index }` for a list's. */
export type AttributePath = readonly (string | { readonly key: string } | { readonly index: number })[];

export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly summary: string;
  readonly detail: string;
  readonly path?: AttributePath;
}

/** An error written for the user. Any error with a `summary` is shown the same way. */
export class Refusal extends Error {
  constructor(
    readonly summary: string,
    detail: string,
    readonly path?: AttributePath,
  ) {
    super(detail);
  }
}

interface Explained extends Error {
  readonly summary?: string;
  readonly path?: AttributePath;
  /** Terraform prints the source lines of the attribute that a diagnostic points at. */
  readonly concernsSecret?: boolean;
}

export function toDiagnostic(thrown: unknown, path?: AttributePath): Diagnostic {
  const error: Explained = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (error.summary === undefined) {
    log("error", error.stack ?? error.message);
    const detail = `${error.message}\n\nRun again with TF_LOG=debug for the stack trace, and report it.`;
    return { severity: "error", summary: "Unexpected provider error", detail };
  }
  return {
    severity: "error",
    summary: error.summary,
    detail: error.message,
    path: error.concernsSecret ? undefined : (error.path ?? path),
  };
}
