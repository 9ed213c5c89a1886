import type { Command } from "commander";
import { Accounts } from "./account/accounts";
import { Names } from "./account/names";
import { describeDrift, driftIn } from "./drift/changes";
import { driftReport } from "./drift/report";
import { findUnmanaged } from "./drift/unmanaged";
import { findWarnings } from "./drift/warnings";
import { isManagedAstra } from "./engine/plan-json";
import { planAll, readState, selectWorkdirs } from "./engine/plans";
import { FINDINGS_EXIT_CODE, printReport, reportCommand, type ReportOptions } from "./report/command";

interface DriftOptions extends ReportOptions {
  readonly unmanaged?: boolean;
  readonly ignore?: readonly string[];
}

export const driftCommand: Command = reportCommand("drift")
  .description("report what changed outside Terraform; exit 0 for nothing, 2 for drift, 1 for an error")
  .option("--unmanaged", "also report objects that no stack manages, and count them as drift")
  .option(
    "--ignore <pattern>",
    "exempt unmanaged objects by name, id or kind:name, with * and ? (repeatable)",
    (pattern: string, earlier: string[] | undefined) => [...(earlier ?? []), pattern],
  )
  .action(async (stackNames: string[], options: DriftOptions) => {
    if (options.ignore && !options.unmanaged)
      throw new Error("--ignore exempts unmanaged objects. Add --unmanaged.");
    const { chosen, others } = await selectWorkdirs(stackNames, options.dir);
    const stacks = await planAll(chosen, "drift");
    const state = stacks.flatMap((stack) => stack.state);

    const accounts = new Accounts(stacks);
    if (options.unmanaged) await accounts.read();
    else if (stacks.some((stack) => driftIn(stack).length > 0)) await accounts.tryRead();
    const names = new Names(stacks, accounts.inventories);
    const { changed, deleted } = describeDrift(stacks, names);

    // What another stack of the project manages is not unmanaged.
    const everyState = [state];
    for (const workdir of options.unmanaged ? others : []) everyState.push(await readState(workdir));
    const searched = options.unmanaged ? accounts.inventories : [];
    const unmanaged = findUnmanaged(searched, everyState.flat(), options.ignore ?? [], names);

    const checked = state.filter(isManagedAstra).length + deleted.length;
    const warnings = findWarnings(state, searched);
    if (checked === 0) {
      const name = chosen.map(({ stack, folder }) => stack ?? folder).join(", ");
      warnings.push({
        kind: "state",
        name,
        problem: "holds no Astra objects. If it was deployed, check the backend.",
      });
    }
    const drift = changed.length + deleted.length + unmanaged.length > 0;
    const findings = { drift, checked, changed, deleted, unmanaged, warnings };
    printReport(options, findings, driftReport(findings));
    if (drift) process.exitCode = FINDINGS_EXIT_CODE;
  });
