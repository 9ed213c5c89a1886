// `cdktf-astra drift`, `review` and `adopt` have Terraform make a plan that is only read, and never applied. The provider is
// more lenient in such a plan: for example, it needs no secrets.
//
// The command does not start the provider, Terraform does, and Terraform has no way to pass an option on. So the
// command sets an environment variable, which the provider reads once, when Terraform configures it.
import { Refusal, type Diagnostic } from "../../plugin/diagnostics";

export type ReportCommand = "drift" | "review" | "adopt";

const VARIABLE = "CDKTF_ASTRA_REPORT";

/** What a command adds to Terraform's environment. */
export const reportEnvironment = (report: ReportCommand): Record<string, string> => ({ [VARIABLE]: report });

/** The command that this plan is for. Returns undefined for an ordinary plan or apply. */
export function reportFromEnvironment(): ReportCommand | undefined {
  const value = process.env[VARIABLE];
  return value === "drift" || value === "review" || value === "adopt" ? value : undefined;
}

/** For a command whose plan will be applied. */
export const NO_REPORT_ENVIRONMENT = { [VARIABLE]: "" };

/** Call this before each step of an apply. A plan for a report skips checks that an apply relies on. */
export function refuseWritesInReport(report: ReportCommand | undefined): void {
  if (!report) return;
  throw new Refusal(
    `Nothing is applied while ${VARIABLE} is set`,
    `${VARIABLE} is "${report}", which turns off safety checks for a plan that is only read. Unset it, and then plan and apply again.`,
  );
}

/** The value of an ephemeral token in a report, which must not create one. OpenTofu does not allow an unknown value there. */
export const TOKEN_IN_REPORTS = "no-token-is-created-for-a-report";

/** The summary of a warning that `review` repeats in its notes. */
export const UNSEEN_EDIT = "An edit cannot be seen here";

/** The summary of a warning whose detail is a secret's source as JSON. The apply needs that secret, and this machine lacks it. */
export const SECRET_NEEDED = "The deploy needs a secret";

const MARK_VARIABLE = "CDKTF_ASTRA_MARK_WARNINGS";
const MARK = "\n\n(from the Astra provider)";

/** Terraform does not say which provider a warning is from, and gives no address for a removed block. So a command asks for a mark. */
export const MARKING_ENVIRONMENT = { [MARK_VARIABLE]: "1" };

export const markedIfAsked = (diagnostic: Diagnostic): Diagnostic =>
  process.env[MARK_VARIABLE] && diagnostic.severity === "warning"
    ? { ...diagnostic, detail: diagnostic.detail + MARK }
    : diagnostic;

/** A warning's detail without the mark. Undefined if it has none. */
export const unmarked = (detail: string): string | undefined =>
  detail.endsWith(MARK) ? detail.slice(0, -MARK.length) : undefined;
