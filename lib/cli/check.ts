import type { Command } from "commander";
import { MANIFEST } from "../install/package";
import { Connections } from "./account/connections";
import { managersOf, readProjectAccounts } from "./account/project-accounts";
import { tokensOption } from "./account/tokens";
import { viewFor } from "./check/reading";
import { checkReport, type Evidence } from "./check/report";
import { selectIfInProject } from "./engine/selection";
import { pullOtherStates } from "./engine/state";
import { judge } from "./policy/judge";
import { loadPolicies, policyOption } from "./policy/load";
import { FINDINGS_EXIT_CODE, printReport, reportCommand, type ReportOptions } from "./report/command";
import { isoTime } from "./report/wording";
import { hideSensitive } from "./view/sensitive";

interface CheckOptions extends ReportOptions {
  readonly policy: readonly string[];
  readonly tokens: boolean;
}

export const checkCommand: Command = reportCommand("check")
  .description("judge the live account by your own rules, with or without a project; exit 2 if one fails")
  .addOption(policyOption("exit 2 on any offender").makeOptionMandatory())
  .addOption(tokensOption())
  .action(async (stackNames: string[], options: CheckOptions) => {
    const { rules, files } = await loadPolicies(options.policy);
    const selection = await selectIfInProject(stackNames, options.dir);
    const evidence = await Connections.during(async (connections): Promise<Evidence> => {
      const { accounts, stacks } = await readProjectAccounts(selection, connections, []);
      const managers = managersOf(stacks, await pullOtherStates(selection));
      const checkedAt = isoTime(Date.now()) ?? "";
      const view = await viewFor(rules, accounts, managers, options.tokens);
      return {
        checkedAt,
        version: MANIFEST.version,
        accounts: accounts.all.map(({ api: { connection } }) => ({
          endpoint: `${connection.endpoint.origin}${connection.endpoint.pathname.replace(/\/+$/, "")}`,
          id: connection.accountId,
        })),
        policyFiles: files,
        policy: hideSensitive(await judge(rules, view), stacks),
      };
    });
    printReport(options, evidence, checkReport(evidence));
    process.exitCode = evidence.policy.passed ? 0 : FINDINGS_EXIT_CODE;
  });
