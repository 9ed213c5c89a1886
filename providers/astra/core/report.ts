// `cdktf-astra drift`, `review` and `adopt` have Terraform make a plan that is only read, and never applied. The provider is
// more lenient in such a plan: for example, it needs no secrets.
//
// The command does not start the provider, Terraform does, and Terraform has no way to pass an option on. So the
// command sets an environment variable, which the provider reads once, when Terraform configures it.
import { Refusal } from "../../plugin/diagnostics";

export type ReportCommand = "drift" | "review" | "adopt";

const VARIABLE = "CDKTF_ASTRA_REPORT";

/** What a command adds to Terraform's environment. */
export const reportEnvironment = (report: ReportCommand): Record<string, string> => ({ [VARIABLE]: report });

/** The command that this plan is for. Returns undefined for an ordinary plan or apply. */
export function reportFromEnvironment(): ReportCommand | undefined {
  const value = process.env[VARIABLE];
  return value === "drift" || value === "review" || value === "adopt" ? value : undefined;
}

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
