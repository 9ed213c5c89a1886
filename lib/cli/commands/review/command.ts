import { Option } from "commander";
import { acceptUnread, acceptUnreadOption, type AcceptingArguments } from "../../account/accept-unread";
import { Accounts } from "../../account/accounts";
import { Connections } from "../../account/connections";
import { directoryOption, NO_DIRECTORY, readMembers, takeLogin, type Login } from "../../account/directory";
import { tokensOption } from "../../account/tokens";
import { planInOrder } from "../../terraform/cross-stack";
import { inheritedFlags } from "../../terraform/inherited-flags";
import { readPlanFile } from "../../terraform/plan-file";
import { PlanRefused } from "../../terraform/refusals";
import { selectWorkdirs } from "../../terraform/selection";
import { predictOn } from "../../predict/known-accounts";
import { hideSensitive } from "../../view/sensitive";
import { repeatable } from "../../terminal/arguments";
import { printReport, reportCommand, type ReportArguments } from "../../terminal/report-command";
import { analyse, type Review } from "../../effects/analyse";
import { parseGates, trips } from "./gates";
import type { ReadMembers } from "../../effects/people";
import { readForReview, type Planned } from "../../effects/reading";
import { refusedReport } from "../../effects/refused";
import { reviewReport } from "../../effects/report";
import { idsOfDroppedStacks } from "../../effects/retained";
import { preparePlanFile, requireOneStack } from "./saved-plan";
import { judgeViews, type Judged } from "./views";
import { whatThePlanSays, type Said } from "../../effects/warnings";
import { policyVerdict } from "../../policy/judge";
import { loadPolicies, policyOption, type Rules } from "../../policy/load";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface ReviewArguments extends ReportArguments, AcceptingArguments {
  readonly plan?: string;
  readonly out?: string;
  readonly failOn?: readonly string[];
  readonly directory?: boolean;
  readonly policy?: readonly string[];
  readonly tokens: boolean;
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

async function reviewOf(
  planned: Planned,
  args: ReviewArguments,
  connections: Connections,
  { login, rules }: { login?: Login; rules?: Rules },
): Promise<{ review: Review; said: Said; judged: Judged; notes: string[] }> {
  const { stacks, wholeProject } = planned;
  const { format, tokens: withTokens } = args;
  const wantsView = rules !== undefined || format === "json";
  const accounts = new Accounts(stacks, connections);
  const reading = await readForReview(accounts, planned, { wantsView, withTokens });
  acceptUnread(accounts, args);
  const { live, otherStates, failure } = reading;
  const notes = failure
    ? [
        `The account could not be read (${failure}), so users, groups and bindings outside this plan are missing here.`,
      ]
    : [];
  notes.push(...accounts.unread().flatMap(({ text, concernsStacks }) => (concernsStacks ? text : [])));
  notes.push(...accounts.providersOfUnknownAccount().map(unknownAccountNote));
  const dropped = wholeProject ? idsOfDroppedStacks(accounts.context.folder, stacks) : undefined;
  const prediction = predictOn(stacks, accounts, live, otherStates);
  const review = await analyse(
    stacks,
    prediction,
    accounts,
    notes,
    dropped,
    login && membersFrom(accounts, login, notes),
  );
  const said = whatThePlanSays(stacks, review, failure !== undefined);
  const judged = wantsView ? judgeViews(stacks, prediction, reading, rules) : { after: null, policy: null };
  return {
    review,
    notes: [...notes, ...said.notes],
    ...hideSensitive({ said, judged }, stacks, otherStates),
  };
}

/** A refused plan gets a report too, so that its pull request gets a comment. It passes no gate. */
async function planToReview(context: Context, args: ReviewArguments): Promise<Planned> {
  const { stacks: stackNames, plan, out, dir, failOn: gates = [] } = args;
  try {
    if (plan !== undefined) return { stacks: [readPlanFile(context, plan, dir)], wholeProject: false };
    const selection = await selectWorkdirs(context, stackNames, dir);
    if (out !== undefined) requireOneStack(selection);
    return {
      stacks: await planInOrder(context, selection, out === undefined ? "review" : "deploy"),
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
  const savePlan = args.out === undefined ? undefined : preparePlanFile(context, args.out);
  const login = args.directory ? takeLogin(context) : undefined;
  const rules = args.policy && (await loadPolicies(context, args.policy)).rules;
  const planned = await planToReview(context, args);
  const { review, said, judged, notes } = await Connections.during(context, (connections) =>
    reviewOf(planned, args, connections, { login, rules }),
  );
  if (plan === undefined) notes.push(...inheritedFlags(context.env, "plan", "review").notes);
  const verdict = { gates, failed: gates.filter((gate) => trips(gate, review)) };
  const { policy } = judged;
  const file = planned.stacks[0]?.plan.file;
  if (file) savePlan?.(file);
  printReport(
    context.terminal,
    args.format,
    { ...review, ...said, refusals: [], verdict, notes, ...judged },
    reviewReport({ ...review, ...said }, verdict, notes, policy),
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
        new Option("--out <file>", "make a real plan of one stack, and save it for the apply").conflicts(
          "plan",
        ),
      )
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
      .addOption(acceptUnreadOption()),
  run,
};
