import { hasStatus } from "../../../../providers/astra/api/errors";
import type { OnFailure } from "../../../../providers/astra/catalog";
import { MANIFEST } from "../../../install/package";
import { acceptUnread, acceptUnreadOption, type AcceptingArguments } from "../../account/accept-unread";
import { Connections } from "../../account/connections";
import { directoryOption, takeLogin } from "../../account/directory";
import { managersOf, readProjectAccounts } from "../../account/project-accounts";
import { tokensOption } from "../../account/tokens";
import { checkReport, type Evidence } from "./report";
import { selectIfInProject } from "../../terraform/selection";
import { pullOtherStates } from "../../terraform/state";
import { judge } from "../../policy/judge";
import { loadPolicies, policyOption } from "../../policy/load";
import { printReport, reportCommand, type ReportArguments } from "../../terminal/report-command";
import { isoTime } from "../../account/wording";
import { liveObjects } from "../../view/objects";
import { withDirectory } from "../../view/people";
import { hideSensitive } from "../../view/sensitive";
import { LISTINGS } from "../../view/sources";
import { viewOf } from "../../view/view";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface CheckArguments extends ReportArguments, AcceptingArguments {
  readonly directory?: boolean;
  readonly policy: readonly string[];
  readonly tokens: boolean;
}

/** An auditor's token may be refused a list that no rule needs. A rule that does need it cannot be decided. */
const noteIfForbidden: OnFailure = (error, kind, inventory) => {
  if (!LISTINGS.includes(kind)) return;
  if (!hasStatus(error, 403)) throw error;
  inventory.noteUnread(kind, error);
};

async function run(args: CheckArguments, context: Context): Promise<number> {
  const login = args.directory ? takeLogin(context) : undefined;
  const { rules, files } = await loadPolicies(context, args.policy);
  const selection = await selectIfInProject(context, args.stacks, args.dir);
  const evidence = await Connections.during(context, async (connections): Promise<Evidence> => {
    const { accounts, stacks } = await readProjectAccounts(selection, connections, noteIfForbidden);
    await accounts.readBelow(true);
    acceptUnread(accounts, args);
    const otherStates = await pullOtherStates(context, selection);
    const managers = managersOf(stacks, otherStates);
    const checkedAt = isoTime(Date.now()) ?? "";
    const objects = [];
    for (const it of await liveObjects(accounts, args.tokens))
      objects.push(await withDirectory(it, context, login));
    const view = viewOf(objects, managers);
    return {
      checkedAt,
      version: MANIFEST.version,
      accounts: accounts.all.map(({ api: { connection } }) => ({
        endpoint: `${connection.endpoint.origin}${connection.endpoint.pathname.replace(/\/+$/, "")}`,
        id: connection.accountId,
      })),
      policyFiles: files,
      acceptedUnread: args.acceptUnread ?? [],
      policy: hideSensitive(judge(rules, view), stacks, otherStates),
    };
  });
  printReport(context.terminal, args.format, evidence, checkReport(evidence));
  return evidence.policy.passed ? EXIT.ok : EXIT.findings;
}

export const checkCommand: Subcommand<CheckArguments> = {
  declare: () =>
    reportCommand("check")
      .description("judge the live account by your own rules, with or without a project; exit 2 if one fails")
      .addOption(policyOption("exit 2 on any offender").makeOptionMandatory())
      .addOption(tokensOption())
      .addOption(directoryOption())
      .addOption(acceptUnreadOption()),
  run,
};
