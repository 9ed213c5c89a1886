// The errors and warnings of a plan, from the events that `terraform plan -json` prints.
import * as z from "zod";
import { PROVIDER_ADDRESS } from "../../install/package";
import { readSynthesized, labelOf, type Workdir } from "./project";

export interface Refusal {
  readonly summary: string;
  readonly detail: string;
  readonly stack: string | null;
  /** Terraform gives none for a resource whose block was removed. */
  readonly address: string | null;
  /** The construct's path, in a CDKTF project. */
  readonly path: string | null;
}

export class PlanRefused extends Error {
  constructor(
    message: string,
    readonly refusals: readonly Refusal[],
  ) {
    super(message);
  }
}

const diagnosticEvent = z.object({
  diagnostic: z.object({
    severity: z.string(),
    summary: z.string(),
    detail: z.string().default(""),
    address: z.string().optional(),
    range: z.object({ filename: z.string(), start: z.object({ line: z.number() }) }).optional(),
  }),
});

type Diagnostic = z.infer<typeof diagnosticEvent>["diagnostic"];

export const diagnosticsIn = (events: string, severity: "error" | "warning"): Diagnostic[] =>
  events.split("\n").flatMap((event) => {
    try {
      const { diagnostic } = diagnosticEvent.parse(JSON.parse(event));
      return diagnostic.severity === severity ? diagnostic : [];
    } catch {
      return [];
    }
  });

function forLog({ summary, detail, address, range }: Diagnostic): string {
  const places = [
    address && `\n  with ${address}`,
    range && `\n  on ${range.filename} line ${range.start.line}`,
  ];
  return `Error: ${summary}${places.filter(Boolean).join(",")}\n\n${detail}`.trim();
}

/** The address without its modules and its key. */
const blockOf = (address: string): string =>
  address.replace(/^(module\.[\w-]+(\[(\d+|"(\\.|[^"\\])*")\])?\.)*(data\.)?/, "").replace(/\[.*/s, "");

const isOurs = (address: string): boolean =>
  blockOf(address).startsWith("astra_") || address.includes(`provider["${PROVIDER_ADDRESS}"]`);

/** Returns undefined if the events hold no error. */
export function refusalIn(workdir: Workdir, events: string): PlanRefused | undefined {
  const errors = diagnosticsIn(events, "error");
  if (errors.length === 0) return undefined;
  const paths = readSynthesized(workdir.folder).paths;
  const refusals = errors.map(({ summary, detail, address = null }) => ({
    summary,
    // A report becomes a public comment, and another provider's message may hold a secret.
    detail:
      address === null || isOurs(address) ? detail : "This error is not Astra's. Its details are in the log.",
    stack: workdir.stack ?? null,
    address,
    path: paths.get(address?.replace(/\[.*/s, "") ?? "") ?? null,
  }));
  return new PlanRefused(
    `plan in ${labelOf(workdir)} failed.\n\n${errors.map(forLog).join("\n\n")}`,
    refusals,
  );
}
