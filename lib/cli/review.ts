import type { Command } from "commander";
import { UNSEEN_EDIT } from "../../providers/astra/core/report";
import { Accounts, failureOf } from "./account/accounts";
import { Connections } from "./account/connections";
import { directoryOption, NO_DIRECTORY, readMembers, takeLogin, type Login } from "./account/directory";
import { planInOrder } from "./engine/cross-stack";
import { inheritedFlags } from "./engine/inherited-flags";
import { readPlanFile } from "./engine/plan-file";
import { actionOf, isManagedAstra } from "./engine/plan-json";
import type { PlannedStack } from "./engine/planned-stack";
import { PlanRefused } from "./engine/refusals";
import { progress } from "./engine/run";
import { selectWorkdirs } from "./engine/selection";
import { FINDINGS_EXIT_CODE, printReport, reportCommand, type ReportOptions } from "./report/command";
import { analyse, type Review } from "./review/analyse";
import { parseGates, trips } from "./review/gates";
import type { ReadMembers } from "./review/people";
import { refusedReport } from "./review/refused";
import { reviewReport } from "./review/report";
import { idsOfDroppedStacks } from "./review/retained";

interface ReviewOptions extends ReportOptions {
  readonly plan?: string;
  readonly failOn?: readonly string[];
  readonly directory?: boolean;
}

/** Asks the directory of the live setting, never one that the plan proposes. */
function membersFrom(accounts: Accounts, login: Login, notes: string[]): ReadMembers {
  return async (account, groupDns) => {
    const inventory = accounts.inventoryOf(account);
    const membership = inventory && (await readMembers(inventory, login, groupDns));
    if (inventory)
      notes.push(membership ? "People are counted in the directory as Astra searches it now." : NO_DIRECTORY);
    return membership;
  };
}

const untoldNote = (provider: string): string =>
  `The plan does not show which account the provider ${provider} reaches, so every role that it creates counts as new.`;

const unseenEdits = ({ plan: { warnings = [] } }: PlannedStack): string[] =>
  warnings.flatMap(({ summary, detail, address = "" }) =>
    summary === UNSEEN_EDIT ? `${address}: ${detail}` : [],
  );

async function reviewOf(
  stacks: readonly PlannedStack[],
  wholeProject: boolean,
  connections: Connections,
  login?: Login,
): Promise<[Review, notes: string[]]> {
  const accounts = new Accounts(stacks, connections);
  const changesAstra = stacks.some(({ plan }) =>
    plan.resource_changes.some((it) => isManagedAstra(it) && actionOf(it) !== "no-op"),
  );
  // Any app may have backups in a bucket, also one that no stack holds.
  const editsBucket = stacks.some(({ plan }) =>
    plan.resource_changes.some((it) => it.type === "astra_bucket" && actionOf(it) === "update"),
  );
  const failure =
    changesAstra || wholeProject
      ? await failureOf(accounts.read().then(() => accounts.readBelow(editsBucket)))
      : undefined;
  const notes = failure
    ? [
        `The account could not be read (${failure}), so users, groups and bindings outside this plan are missing here.`,
      ]
    : [];
  notes.push(...accounts.unread().flatMap(({ text, concernsStacks }) => (concernsStacks ? text : [])));
  notes.push(...accounts.untoldProviders().map(untoldNote), ...stacks.flatMap(unseenEdits));
  const dropped = wholeProject ? idsOfDroppedStacks(stacks) : undefined;
  return [
    await analyse(stacks, accounts, notes, dropped, login && membersFrom(accounts, login, notes)),
    notes,
  ];
}

/** A refused plan gets a report too, so that its pull request gets a comment. It passes no gate. */
async function stacksToReview(
  stackNames: readonly string[],
  options: ReviewOptions,
): Promise<PlannedStack[]> {
  const { plan, dir, failOn: gates = [] } = options;
  try {
    return plan === undefined
      ? await planInOrder(await selectWorkdirs(stackNames, dir))
      : [readPlanFile(plan, dir)];
  } catch (error) {
    if (!(error instanceof PlanRefused)) throw error;
    const { refusals } = error;
    printReport(options, { refusals, verdict: { gates, failed: gates } }, refusedReport(refusals));
    throw error;
  }
}

export const reviewCommand: Command = reportCommand("review")
  .description("say who gains or loses access by a plan, whom Astra will trust, and what it destroys")
  .option("--plan <file>", 'review the output of "terraform show -json" instead of planning')
  .option(
    "--fail-on <gates>",
    "exit 2 on escalation[:ROLE], destructive, credentials[:ROLE], trust, restored-access or any",
    parseGates,
  )
  .addOption(directoryOption())
  .action(async (stackNames: string[], options: ReviewOptions) => {
    const { plan, dir, failOn: gates = [] } = options;
    if (plan !== undefined && stackNames.length > 0)
      throw new Error("A plan file is for one stack. Leave out the stack names or --plan.");
    const login = options.directory ? takeLogin() : undefined;
    const stacks = await stacksToReview(stackNames, options);
    const wholeProject = (plan ?? dir) === undefined && stackNames.length === 0;
    const [review, notes] = await Connections.during((connections) =>
      reviewOf(stacks, wholeProject, connections, login),
    );

    if (plan === undefined) notes.push(...inheritedFlags("plan", "review").notes);
    const verdict = { gates, failed: gates.filter((gate) => trips(gate, review)) };
    printReport(options, { ...review, refusals: [], verdict, notes }, reviewReport(review, verdict, notes));
    if (verdict.failed.length === 0) return;
    if (options.format !== "text" || !process.stdout.isTTY)
      progress(`The plan fails the gate: ${verdict.failed.join(", ")}.`);
    process.exitCode = FINDINGS_EXIT_CODE;
  });
