import { MANAGED_CLUSTERS } from "../../../../providers/astra/api/wire/topology";
import { oneLine } from "../../../../providers/astra/text/escapes";
import { acceptUnread, acceptUnreadOption, type AcceptingArguments } from "../../account/accept-unread";
import { Connections } from "../../account/connections";
import { readProjectAccounts } from "../../account/project-accounts";
import { coverageTable } from "./table";
import { selectIfInProject } from "../../terraform/selection";
import { reportCommand, toJson } from "../../terminal/report-command";
import { ignoreOption, notIgnored } from "../../terminal/ignore";
import { printTable, type TableFormat } from "../../terminal/table";
import { gapsOf } from "../../view/gaps";
import { namespaceRows, whyUnplaced } from "../../view/namespaces";
import { liveObjects } from "../../view/objects";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface CoverageArguments extends AcceptingArguments {
  readonly stacks: readonly string[];
  readonly dir?: string;
  readonly format: TableFormat | "json";
  readonly ignore?: readonly string[];
  readonly strict?: boolean;
}

const NO_CLUSTER = "Astra shows this token no managed cluster, so nothing could be checked.";

async function run(args: CoverageArguments, context: Context): Promise<number> {
  const { stacks, dir, format, ignore = [], strict } = args;
  const selection = await selectIfInProject(context, stacks, dir);
  const objects = await Connections.during(context, async (connections) => {
    const { accounts } = await readProjectAccounts(selection, connections);
    await accounts.readBelow(true);
    acceptUnread(accounts, args);
    return liveObjects(accounts, false);
  });
  const all = namespaceRows(objects);
  const isKept = notIgnored(ignore);
  const namespaces = all.filter(({ cluster, name }) =>
    isKept({ kind: "namespace", name, id: `${cluster}/${name}` }),
  );
  const seesNoCluster = objects.some(({ inventory }) => inventory.all(MANAGED_CLUSTERS).length === 0);
  const gaps = gapsOf(objects).filter(({ part }) => part === "namespaces");
  const notes = seesNoCluster ? [NO_CLUSTER] : [...new Set(gaps.map(({ reason }) => reason))];
  notes.push(...whyUnplaced(objects, namespaces));
  if (format === "json") context.terminal.print(toJson({ namespaces, notes }));
  else printTable(context.terminal, coverageTable(namespaces), format, notes.map(oneLine));
  // --ignore can leave out a row, but not the clusters that a limited token never saw.
  const hasFindings =
    seesNoCluster ||
    objects.some((it) => it.mayHideClusters) ||
    namespaces.some(({ findings }) => findings.length > 0);
  return strict && hasFindings ? EXIT.findings : EXIT.ok;
}

export const coverageCommand: Subcommand<CoverageArguments> = {
  declare: () =>
    reportCommand("coverage", ["csv"])
      .description("list what backs up each namespace of the managed clusters, with or without a project")
      .addOption(ignoreOption("leave out namespaces by NAME or CLUSTER/NAME"))
      .option("--strict", "exit 2 on any finding, or if an account shows no managed cluster")
      .addOption(acceptUnreadOption()),
  run,
};
