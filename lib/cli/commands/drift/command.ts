import { Accounts, failureOf } from "../../account/accounts";
import { APPS } from "../../../../providers/astra/api/wire/apps";
import { catalog } from "../../../../providers/astra/catalog";
import { acceptUnread, acceptUnreadOption, type AcceptingArguments } from "../../account/accept-unread";
import { Connections } from "../../account/connections";
import { directoryOption, takeLogin, type Login } from "../../account/directory";
import { Names } from "../../account/names";
import { refreshStack } from "./refresh";
import { managersOf } from "../../account/project-accounts";
import { tokensOption } from "../../account/tokens";
import { addAuthors } from "./authors";
import { describeDrift } from "./changes";
import { compareWithDirectory } from "./directory";
import { readEphemeralTokens } from "./ephemeral-tokens";
import { driftReport, type Findings } from "./report";
import { findUndeployed } from "./undeployed";
import { alwaysReported, findUnmanaged, type Candidate } from "./unmanaged";
import { findWarnings, unmanagedWarning } from "./warnings";
import { isManagedAstra, type StateResource } from "../../terraform/plan-json";
import type { PlannedStack } from "../../terraform/planned-stack";
import { selectWorkdirs, type Selection } from "../../terraform/selection";
import { managedKeys, pullOtherStates, type OtherStates } from "../../terraform/state";
import { toPlain } from "../../terminal/line";
import { printReport, reportCommand, type ReportArguments } from "../../terminal/report-command";
import { fieldPattern, ignoreOption, notIgnored, withoutIgnoredFields } from "../../terminal/ignore";
import { liveObjects, type AccountObjects } from "../../view/objects";
import { judge } from "../../policy/judge";
import { loadPolicies, policyOption, type Rules } from "../../policy/load";
import { hideSensitive } from "../../view/sensitive";
import { PROTECTION } from "../../view/sources";
import { viewOf, type View } from "../../view/view";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface DriftArguments extends ReportArguments, AcceptingArguments {
  readonly unmanaged?: boolean;
  readonly undeployed?: boolean;
  readonly directory?: boolean;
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
  withDirectories: readonly AccountObjects[] = [],
): Promise<View> {
  if (accounts.all.length === 0) await accounts.readDefault();
  await accounts.readBelow(true);
  const objects = (await liveObjects(accounts, withTokens)).map((it) => ({
    ...it,
    membership: withDirectories.find(({ inventory }) => inventory === it.inventory)?.membership,
  }));
  return viewOf(objects, managersOf(stacks, otherStates));
}

async function check(
  selection: Selection,
  args: DriftArguments,
  connections: Connections,
  { rules, login }: { rules?: Rules; login?: Login },
): Promise<Findings> {
  const { context } = connections;
  const stacks: PlannedStack[] = [];
  for (const workdir of selection.chosen) stacks.push(await refreshStack(workdir, connections));
  const state = stacks.flatMap((stack) => stack.state);
  const accounts = new Accounts(stacks, connections);
  // --unmanaged, a policy and the directory need the whole account. Otherwise only warnings depend on it.
  let unread: string | undefined;
  if (args.unmanaged ?? rules ?? login) await accounts.read();
  else unread = await failureOf(accounts.readPartly());
  if (args.unmanaged) unread = await failureOf(accounts.readNested());
  unread ??= await failureOf(readEphemeralTokens(stacks, accounts));
  await accounts.readBelow(args.unmanaged);
  acceptUnread(accounts, args);
  const judgesApps =
    state.some(({ type, mode }) => mode === "managed" && ["astra_app", "astra_schedule"].includes(type)) ||
    (args.unmanaged === true && accounts.inventories.some((it) => it.all(APPS).length > 0));
  for (const { text, kind, concernsStacks, mayHide } of accounts.unread()) {
    // A list that this run does not rely on draws no warning, which --strict would count.
    const isReliedOn = judgesApps && PROTECTION.includes(kind);
    if (concernsStacks || (mayHide && isReliedOn)) unread ??= text;
    else if (args.unmanaged) context.terminal.progress(`Note: ${text}`);
  }
  const names = new Names(stacks, accounts.inventories);
  const { changed: allChanged, deleted } = describeDrift(stacks, accounts, names);
  const changed = withoutIgnoredFields(allChanged, args.ignore ?? []);
  const directory = login && (await compareWithDirectory(accounts, names, login));

  const isKept = notIgnored(args.ignore ?? []);
  const unmanagedBeside = (more: readonly StateResource[]): Candidate[] => {
    const all = findUnmanaged(accounts, managedKeys([...state, ...more]), names).filter(isKept);
    return args.unmanaged ? all : alwaysReported(all, state);
  };
  let pulling: Promise<OtherStates> | undefined;
  const otherStates = (): Promise<OtherStates> => (pulling ??= pullOtherStates(context, selection));
  let candidates = unmanagedBeside([]);
  if (candidates.length > 0) {
    // An object that another stack or workspace manages is not unmanaged. Without --unmanaged only warnings depend on
    // that, so a failure to read those stacks is tolerated.
    const reading = otherStates().then(
      (more) => void (candidates = unmanagedBeside([...more.values()].flat())),
    );
    if (args.unmanaged) await reading;
    else if (await failureOf(reading)) unread ??= "Could not read the state of the other stacks";
  }
  const isDrift = ({ counts, parked }: Candidate): boolean =>
    parked?.hasEffect === true || (counts && args.unmanaged === true);
  const unmanaged = candidates.filter(isDrift).map(({ counts, principalId, parked, ...it }) => it);
  const problems = [
    ...(directory?.warnings ?? []),
    ...findWarnings(stacks, accounts, names, { searchAccounts: args.unmanaged, unread }),
  ];
  const warnings = [
    ...(args.strict ? problems.filter(isKept) : problems),
    ...candidates.filter((it) => it.parked ?? !isDrift(it)).map(unmanagedWarning),
  ];
  await addAuthors(accounts, names, { changed, deleted, unmanaged });

  const checked = state.filter(isManagedAstra).length + deleted.length;
  const drift = changed.length + deleted.length + unmanaged.length + (args.strict ? warnings.length : 0) > 0;
  const policy = rules
    ? hideSensitive(
        judge(rules, await liveView(stacks, accounts, await otherStates(), args.tokens, directory?.objects)),
        stacks,
        await otherStates(),
      )
    : null;
  return { drift, checked, changed, deleted, unmanaged, warnings, policy };
}

const namesField = (pattern: string): boolean =>
  catalog.some(({ schema }) => Object.hasOwn(schema, fieldPattern(pattern).field));

async function run(args: DriftArguments, context: Context): Promise<number> {
  if (args.ignore?.some((it) => !namesField(it)) && !args.unmanaged && !args.strict)
    throw new Error(
      "--ignore exempts unmanaged objects and warnings. Add --unmanaged or --strict. To exempt a changed field, write NAME:FIELD, as in jo@example.com:phone.",
    );
  const login = args.directory ? takeLogin(context) : undefined;
  const rules = args.policy && (await loadPolicies(context, args.policy)).rules;
  const selection = await selectWorkdirs(context, args.stacks, args.dir);
  const [ofState, plan] = await Connections.during(
    context,
    async (connections) =>
      [
        await check(selection, args, connections, { rules, login }),
        args.undeployed ? await findUndeployed(selection, connections) : undefined,
      ] as const,
  );
  const { changes = [], refusals = [] } = plan ?? {};
  const findings = { ...ofState, drift: ofState.drift || changes.length + refusals.length > 0 };
  const undeployed = changes.map(({ section, entry, row }) => ({
    section,
    text: toPlain(row.line),
    ...entry,
  }));
  printReport(
    context.terminal,
    args.format,
    { ...findings, undeployed, refusals },
    driftReport(findings, args.strict, plan),
  );
  return findings.drift || findings.policy?.passed === false ? EXIT.findings : EXIT.ok;
}

export const driftCommand: Subcommand<DriftArguments> = {
  declare: () =>
    reportCommand("drift")
      .description("report what changed outside Terraform; exit 0 for nothing, 2 for drift, 1 for an error")
      .option("--unmanaged", "also report objects that no stack manages, and count them as drift")
      .option("--undeployed", "also plan the code, and count what a deploy would still change as drift")
      .addOption(directoryOption())
      .option("--strict", "count warnings as drift")
      .addOption(
        ignoreOption(
          "exempt unmanaged objects and warnings by name, id or kind:name, or a changed field by NAME:FIELD",
        ),
      )
      .addOption(policyOption("exit 2 on any offender"))
      .addOption(tokensOption())
      .addOption(acceptUnreadOption()),
  run,
};
