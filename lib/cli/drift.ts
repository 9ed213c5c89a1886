import type { Command } from "commander";
import { Accounts, failureOf } from "./account/accounts";
import { Connections } from "./account/connections";
import { Names } from "./account/names";
import { observe } from "./account/observe";
import { managersOf } from "./account/project-accounts";
import { tokensOption } from "./account/tokens";
import { addAuthors } from "./drift/authors";
import { describeDrift } from "./drift/changes";
import { readEphemeralTokens } from "./drift/ephemeral-tokens";
import { driftReport, type Findings } from "./drift/report";
import { alwaysReported, findUnmanaged, type Candidate } from "./drift/unmanaged";
import { findWarnings, unmanagedWarning } from "./drift/warnings";
import { isManagedAstra, type StateResource } from "./engine/plan-json";
import type { PlannedStack } from "./engine/planned-stack";
import { progress } from "./engine/run";
import { selectWorkdirs, type Selection } from "./engine/selection";
import { managedKeys, pullOtherStates, type OtherStates } from "./engine/state";
import { FINDINGS_EXIT_CODE, printReport, reportCommand, type ReportOptions } from "./report/command";
import { ignoreOption, notIgnored } from "./report/ignore";
import { liveObjects } from "./view/objects";
import { judge } from "./policy/judge";
import { loadPolicies, policyOption, type Rules } from "./policy/load";
import { hideSensitive } from "./view/sensitive";
import { viewOf, type View } from "./view/view";

interface DriftOptions extends ReportOptions {
  readonly unmanaged?: boolean;
  readonly strict?: boolean;
  readonly ignore?: readonly string[];
  readonly policy?: readonly string[];
  readonly tokens: boolean;
}

async function liveView(
  stacks: readonly PlannedStack[],
  accounts: Accounts,
  otherStates: OtherStates,
  withTokens: boolean,
): Promise<View> {
  if (accounts.all.length === 0) await accounts.readDefault();
  await accounts.readBelow(true);
  return viewOf(await liveObjects(accounts, withTokens), managersOf(stacks, otherStates));
}

async function check(
  selection: Selection,
  options: DriftOptions,
  connections: Connections,
  rules?: Rules,
): Promise<Findings> {
  const stacks = await observe(selection.chosen, connections);
  const state = stacks.flatMap((stack) => stack.state);
  const accounts = new Accounts(stacks, connections);
  // --unmanaged and a policy need the whole account. Otherwise only warnings depend on it.
  let unread: string | undefined;
  if (options.unmanaged ?? rules) await accounts.read();
  else unread = await failureOf(accounts.read(true));
  if (options.unmanaged) unread = await failureOf(accounts.readNested());
  unread ??= await failureOf(readEphemeralTokens(stacks, accounts));
  await accounts.readBelow(options.unmanaged);
  for (const { text, concernsStacks } of accounts.unread()) {
    // Stacks that do not use the type get no warning, which --strict would count.
    if (concernsStacks) unread ??= text;
    else if (options.unmanaged) progress(`Note: ${text}`);
  }
  const names = new Names(stacks, accounts.inventories);
  const { changed, deleted } = describeDrift(stacks, accounts, names);

  const isKept = notIgnored(options.ignore ?? []);
  const unmanagedBeside = (more: readonly StateResource[]): Candidate[] => {
    const all = findUnmanaged(accounts, managedKeys([...state, ...more]), names).filter(isKept);
    return options.unmanaged ? all : alwaysReported(all, state);
  };
  let pulling: Promise<OtherStates> | undefined;
  const otherStates = (): Promise<OtherStates> => (pulling ??= pullOtherStates(selection));
  let candidates = unmanagedBeside([]);
  if (candidates.length > 0) {
    // An object that another stack or workspace manages is not unmanaged. Without --unmanaged only warnings depend on
    // that, so a failure to read those stacks is tolerated.
    const reading = otherStates().then(
      (more) => void (candidates = unmanagedBeside([...more.values()].flat())),
    );
    if (options.unmanaged) await reading;
    else if (await failureOf(reading)) unread ??= "Could not read the state of the other stacks";
  }
  const isDrift = ({ counts, parked }: Candidate): boolean =>
    parked?.hasEffect === true || (counts && options.unmanaged === true);
  const unmanaged = candidates.filter(isDrift).map(({ counts, principalId, parked, ...it }) => it);
  const problems = findWarnings(stacks, accounts, names, { searchAccounts: options.unmanaged, unread });
  const warnings = [
    ...(options.strict ? problems.filter(isKept) : problems),
    ...candidates.filter((it) => it.parked ?? !isDrift(it)).map(unmanagedWarning),
  ];
  await addAuthors(accounts, names, { changed, deleted, unmanaged });

  const checked = state.filter(isManagedAstra).length + deleted.length;
  const drift =
    changed.length + deleted.length + unmanaged.length + (options.strict ? warnings.length : 0) > 0;
  const policy = rules
    ? hideSensitive(
        await judge(rules, await liveView(stacks, accounts, await otherStates(), options.tokens)),
        stacks,
      )
    : null;
  return { drift, checked, changed, deleted, unmanaged, warnings, policy };
}

export const driftCommand: Command = reportCommand("drift")
  .description("report what changed outside Terraform; exit 0 for nothing, 2 for drift, 1 for an error")
  .option("--unmanaged", "also report objects that no stack manages, and count them as drift")
  .option("--strict", "count warnings as drift")
  .addOption(ignoreOption("exempt unmanaged objects and warnings by name, id or kind:name"))
  .addOption(policyOption("exit 2 on any offender"))
  .addOption(tokensOption())
  .action(async (stackNames: string[], options: DriftOptions) => {
    if (options.ignore && !options.unmanaged && !options.strict)
      throw new Error("--ignore exempts unmanaged objects and warnings. Add --unmanaged or --strict.");
    const rules = options.policy && (await loadPolicies(options.policy)).rules;
    const selection = await selectWorkdirs(stackNames, options.dir);
    const findings = await Connections.during((connections) => check(selection, options, connections, rules));
    printReport(options, findings, driftReport(findings, options.strict));
    if (findings.drift || findings.policy?.passed === false) process.exitCode = FINDINGS_EXIT_CODE;
  });
