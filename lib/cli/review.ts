import { Option, type Command } from "commander";
import { UNSEEN_EDIT } from "../../providers/astra/core/report";
import { Accounts, failureOf } from "./account/accounts";
import { Connections } from "./account/connections";
import { directoryOption, NO_DIRECTORY, readMembers, takeLogin, type Login } from "./account/directory";
import { tokensOption } from "./account/tokens";
import { planInOrder } from "./engine/cross-stack";
import { inheritedFlags } from "./engine/inherited-flags";
import { readPlanFile } from "./engine/plan-file";
import { actionOf, isManagedAstra } from "./engine/plan-json";
import type { PlannedStack } from "./engine/planned-stack";
import { PlanRefused } from "./engine/refusals";
import { progress } from "./engine/run";
import { selectWorkdirs, type Selection } from "./engine/selection";
import { beforeAndAfterOf } from "./plan/before-and-after";
import { repeatable } from "./report/arguments";
import { FINDINGS_EXIT_CODE, printReport, reportCommand, type ReportOptions } from "./report/command";
import { analyse, type Review } from "./review/analyse";
import { parseGates, trips } from "./review/gates";
import { predict, type Prediction } from "./review/prediction";
import type { ReadMembers } from "./review/people";
import { refusedReport } from "./review/refused";
import { reviewReport } from "./review/report";
import { idsOfDroppedStacks } from "./review/retained";
import { policyVerdict } from "./policy/judge";
import { loadPolicies, policyOption, type Rules } from "./policy/load";

interface ReviewOptions extends ReportOptions {
  readonly plan?: string;
  readonly failOn?: readonly string[];
  readonly directory?: boolean;
  readonly policy?: readonly string[];
  readonly tokens: boolean;
}

/** What was planned. A plan file comes without a selection. */
interface Planned {
  readonly stacks: readonly PlannedStack[];
  readonly selection?: Selection;
  readonly wholeProject: boolean;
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

function unseenEditsNote(stacks: readonly PlannedStack[]): string[] {
  const names = stacks.flatMap(({ plan: { warnings = [] }, workdir: { stack } }) =>
    warnings
      .filter(({ summary }) => summary === UNSEEN_EDIT)
      .map(({ address = "" }) => (stack && stacks.length > 1 ? `${stack}/${address}` : address)),
  );
  if (names.length === 0) return [];
  return [
    `This machine lacks the files or variables of ${[...new Set(names)].sort().join(", ")}. An edit of those is missing from this review.`,
  ];
}

async function reviewOf(
  { stacks, selection, wholeProject }: Planned,
  { format, tokens: withTokens }: ReviewOptions,
  connections: Connections,
  { login, rules }: { login?: Login; rules?: Rules },
): Promise<{ review: Review; prediction: Prediction; notes: string[] }> {
  const wantsView = rules !== undefined || format === "json";
  const accounts = new Accounts(stacks, connections);
  const changesAstra = stacks.some(({ plan }) =>
    plan.resource_changes.some((it) => isManagedAstra(it) && actionOf(it) !== "no-op"),
  );
  // Any app may have backups in a bucket, also one that no stack holds.
  const editsBucket = stacks.some(({ plan }) =>
    plan.resource_changes.some((it) => it.type === "astra_bucket" && actionOf(it) === "update"),
  );
  const failure =
    changesAstra || wholeProject || wantsView
      ? await failureOf(accounts.read().then(() => accounts.readBelow(editsBucket)))
      : undefined;
  const notes = failure
    ? [
        `The account could not be read (${failure}), so users, groups and bindings outside this plan are missing here.`,
      ]
    : [];
  notes.push(...accounts.unread().flatMap(({ text, concernsStacks }) => (concernsStacks ? text : [])));
  notes.push(...accounts.untoldProviders().map(untoldNote), ...unseenEditsNote(stacks));
  const dropped = wholeProject ? idsOfDroppedStacks(stacks) : undefined;
  const bothSides = beforeAndAfterOf(stacks, accounts);
  const review = await analyse(
    stacks,
    bothSides,
    notes,
    dropped,
    login && membersFrom(accounts, login, notes),
  );
  const prediction = wantsView
    ? await predict(bothSides, { stacks, selection, withTokens, rules, failure })
    : { after: null, policy: null };
  return { review, prediction, notes };
}

/** A refused plan gets a report too, so that its pull request gets a comment. It passes no gate. */
async function planToReview(stackNames: readonly string[], options: ReviewOptions): Promise<Planned> {
  const { plan, dir, failOn: gates = [] } = options;
  try {
    if (plan !== undefined) return { stacks: [readPlanFile(plan, dir)], wholeProject: false };
    const selection = await selectWorkdirs(stackNames, dir);
    return {
      stacks: await planInOrder(selection),
      selection,
      wholeProject: dir === undefined && stackNames.length === 0,
    };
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
  .addOption(
    repeatable(
      new Option(
        "--fail-on <gates>",
        "exit 2 on escalation[:ROLE], destructive, credentials[:ROLE], trust, restored-access or any",
      ).argParser(parseGates),
    ),
  )
  .addOption(policyOption("exit 2 on an offender that the plan adds"))
  .addOption(tokensOption())
  .addOption(directoryOption())
  .action(async (stackNames: string[], options: ReviewOptions) => {
    const { plan, failOn: gates = [] } = options;
    if (plan !== undefined && stackNames.length > 0)
      throw new Error("A plan file is for one stack. Leave out the stack names or --plan.");
    const login = options.directory ? takeLogin() : undefined;
    const rules = options.policy && (await loadPolicies(options.policy)).rules;
    const planned = await planToReview(stackNames, options);
    const { review, prediction, notes } = await Connections.during((connections) =>
      reviewOf(planned, options, connections, { login, rules }),
    );
    if (plan === undefined) notes.push(...inheritedFlags("plan", "review").notes);
    const verdict = { gates, failed: gates.filter((gate) => trips(gate, review)) };
    const { policy } = prediction;
    printReport(
      options,
      { ...review, refusals: [], verdict, notes, ...prediction },
      reviewReport(review, verdict, notes, policy),
    );
    const failures = [
      ...(verdict.failed.length > 0 ? [`The plan fails the gate: ${verdict.failed.join(", ")}.`] : []),
      ...(policy?.passed === false ? [policyVerdict(policy, "The plan")] : []),
    ];
    if (failures.length === 0) return;
    if (options.format !== "text" || !process.stdout.isTTY) progress(failures.join("\n"));
    process.exitCode = FINDINGS_EXIT_CODE;
  });
