import { MANIFEST } from "../../../install/package";
import { Connections } from "../../account/connections";
import { managersOf, readProjectAccounts } from "../../account/project-accounts";
import { tokensOption } from "../../account/tokens";
import { viewFor } from "./reading";
import { checkReport, type Evidence } from "./report";
import { selectIfInProject } from "../../terraform/selection";
import { pullOtherStates } from "../../terraform/state";
import { judge } from "../../policy/judge";
import { loadPolicies, policyOption } from "../../policy/load";
import { printReport, reportCommand, type ReportArguments } from "../../terminal/report-command";
import { isoTime } from "../../account/wording";
import { hideSensitive } from "../../view/sensitive";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface CheckArguments extends ReportArguments {
  readonly policy: readonly string[];
  readonly tokens: boolean;
}

async function run(args: CheckArguments, context: Context): Promise<number> {
  const { rules, files } = await loadPolicies(context, args.policy);
  const selection = await selectIfInProject(context, args.stacks, args.dir);
  const evidence = await Connections.during(context, async (connections): Promise<Evidence> => {
    const { accounts, stacks } = await readProjectAccounts(selection, connections, []);
    const otherStates = await pullOtherStates(context, selection);
    const managers = managersOf(stacks, otherStates);
    const checkedAt = isoTime(Date.now()) ?? "";
    const view = await viewFor(rules, accounts, managers, args.tokens);
    return {
      checkedAt,
      version: MANIFEST.version,
      accounts: accounts.all.map(({ api: { connection } }) => ({
        endpoint: `${connection.endpoint.origin}${connection.endpoint.pathname.replace(/\/+$/, "")}`,
        id: connection.accountId,
      })),
      policyFiles: files,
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
      .addOption(tokensOption()),
  run,
};
