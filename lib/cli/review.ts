import { InvalidArgumentError, type Command } from "commander";
import { Accounts } from "./account/accounts";
import { actionOf, isManagedAstra } from "./engine/plan-json";
import { planAll, readPlanFile, selectWorkdirs } from "./engine/plans";
import { progress } from "./engine/run";
import { FINDINGS_EXIT_CODE, printReport, reportCommand, type ReportOptions } from "./report/command";
import { analyse } from "./review/analyse";
import { reviewReport } from "./review/report";

interface ReviewOptions extends ReportOptions {
  readonly plan?: string;
  readonly failOn?: readonly string[];
}

function parseGates(text: string, earlier: string[] = []): string[] {
  const gates = text.split(",").map((gate) => gate.trim());
  if (gates.every((gate) => gate === "escalation" || gate === "destructive")) return [...earlier, ...gates];
  throw new InvalidArgumentError("Use escalation, destructive, or both with a comma between.");
}

export const reviewCommand: Command = reportCommand("review")
  .description("say who gains or loses access by a plan, and what it destroys")
  .option("--plan <file>", 'review the output of "terraform show -json" instead of planning')
  .option("--fail-on <kinds>", "exit 2 on escalation, destructive, or both", parseGates)
  .action(async (stackNames: string[], options: ReviewOptions) => {
    if (options.plan !== undefined && stackNames.length > 0)
      throw new Error("A plan file is for one stack. Leave out the stack names or --plan.");
    const stacks =
      options.plan === undefined
        ? await planAll((await selectWorkdirs(stackNames, options.dir)).chosen, "review")
        : [readPlanFile(options.plan, options.dir)];

    const accounts = new Accounts(stacks);
    const changesAstra = stacks.some(({ plan }) =>
      plan.resource_changes.some((it) => isManagedAstra(it) && actionOf(it) !== "no-op"),
    );
    const failure = changesAstra ? await accounts.tryRead() : undefined;
    const notes = failure
      ? [
          `The account could not be read (${failure}), so users, groups and bindings outside this plan are missing here.`,
        ]
      : [];

    const review = analyse(stacks, accounts);
    printReport(options, { ...review, notes }, reviewReport(review, notes));
    const failed =
      options.failOn?.filter((gate) =>
        gate === "escalation" ? review.escalation : review.destructive.length > 0,
      ) ?? [];
    if (failed.length === 0) return;
    progress(`The plan fails the gate: ${failed.join(", ")}.`);
    process.exitCode = FINDINGS_EXIT_CODE;
  });
