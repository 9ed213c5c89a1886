import { Option } from "commander";
import { UNSEEN_EDIT } from "../../../../providers/astra/core/report";
import { Accounts, failureOf } from "../../account/accounts";
import { Connections } from "../../account/connections";
import { directoryOption, NO_DIRECTORY, readMembers, takeLogin, type Login } from "../../account/directory";
import { tokensOption } from "../../account/tokens";
import { planInOrder } from "../../terraform/cross-stack";
import { inheritedFlags } from "../../terraform/inherited-flags";
import { readPlanFile } from "../../terraform/plan-file";
import { actionOf, isManagedAstra } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { PlanRefused } from "../../terraform/refusals";
import { selectWorkdirs, type Selection } from "../../terraform/selection";
import { beforeAndAfterOf } from "../../plan/before-and-after";
import { repeatable } from "../../terminal/arguments";
import { printReport, reportCommand, type ReportArguments } from "../../terminal/report-command";
import { analyse, type Review } from "./analyse";
import { parseGates, trips } from "./gates";
import { predict, type Prediction } from "./prediction";
import type { ReadMembers } from "./people";
import { refusedReport } from "./refused";
import { reviewReport } from "./report";
import { idsOfDroppedStacks } from "./retained";
import { policyVerdict } from "../../policy/judge";
import { loadPolicies, policyOption, type Rules } from "../../policy/load";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface ReviewArguments extends ReportArguments {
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
    const membership = inventory && (await readMembers(accounts.context, inventory, login, groupDns));
    if (inventory)
      notes.push(membership ? "People are counted in the directory as Astra searches it now." : NO_DIRECTORY);
    return membership;
  };
}

const unknownAccountNote = (provider: string): string =>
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
  { format, tokens: withTokens }: ReviewArguments,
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
  notes.push(...accounts.providersOfUnknownAccount().map(unknownAccountNote), ...unseenEditsNote(stacks));
  const dropped = wholeProject ? idsOfDroppedStacks(accounts.context.folder, stacks) : undefined;
  const beforeAndAfter = beforeAndAfterOf(stacks, accounts);
  const review = await analyse(
    stacks,
    beforeAndAfter,
    notes,
    dropped,
    login && membersFrom(accounts, login, notes),
  );
  const prediction = wantsView
    ? await predict(beforeAndAfter, { stacks, selection, withTokens, rules, failure })
    : { after: null, policy: null };
  return { review, prediction, notes };
}

/** A refused plan gets a report too, so that its pull request gets a comment. It passes no gate. */
async function planToReview(context: Context, args: ReviewArguments): Promise<Planned> {
  const { stacks: stackNames, plan, dir, failOn: gates = [] } = args;
  try {
    if (plan !== undefined) return { stacks: [readPlanFile(context, plan, dir)], wholeProject: false };
    const selection = await selectWorkdirs(context, stackNames, dir);
    return {
      stacks: await planInOrder(context, selection),
      selection,
      wholeProject: dir === undefined && stackNames.length === 0,
    };
  } catch (error) {
    if (!(error instanceof PlanRefused)) throw error;
    const { refusals } = error;
    printReport(
      context.terminal,
      args.format,
      { refusals, verdict: { gates, failed: gates } },
      refusedReport(refusals),
    );
    throw error;
  }
}

async function run(args: ReviewArguments, context: Context): Promise<number> {
  const { plan, failOn: gates = [] } = args;
  if (plan !== undefined && args.stacks.length > 0)
    throw new Error("A plan file is for one stack. Leave out the stack names or --plan.");
  const login = args.directory ? takeLogin(context) : undefined;
  const rules = args.policy && (await loadPolicies(context, args.policy)).rules;
  const planned = await planToReview(context, args);
  const { review, prediction, notes } = await Connections.during(context, (connections) =>
    reviewOf(planned, args, connections, { login, rules }),
  );
  if (plan === undefined) notes.push(...inheritedFlags(context.env, "plan", "review").notes);
  const verdict = { gates, failed: gates.filter((gate) => trips(gate, review)) };
  const { policy } = prediction;
  printReport(
    context.terminal,
    args.format,
    { ...review, refusals: [], verdict, notes, ...prediction },
    reviewReport(review, verdict, notes, policy),
  );
  const failures = [
    ...(verdict.failed.length > 0 ? [`The plan fails the gate: ${verdict.failed.join(", ")}.`] : []),
    ...(policy?.passed === false ? [policyVerdict(policy, "The plan")] : []),
  ];
  if (failures.length === 0) return EXIT.ok;
  if (args.format !== "text" || !context.terminal.streams.stdout.isTTY)
    context.terminal.progress(failures.join("\n"));
  return EXIT.findings;
}

export const reviewCommand: Subcommand<ReviewArguments> = {
  declare: () =>
    reportCommand("review")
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
      .addOption(directoryOption()),
  run,
};
