import { MANAGED_CLUSTERS } from "../../../../providers/astra/api/wire/topology";
import { oneLine } from "../../../../providers/astra/text/escapes";
import { Connections } from "../../account/connections";
import { readProjectAccounts } from "../../account/project-accounts";
import { coverageTable } from "./table";
import { selectIfInProject } from "../../terraform/selection";
import { reportCommand, toJson } from "../../terminal/report-command";
import { ignoreOption, notIgnored } from "../../terminal/ignore";
import { printTable, type TableFormat } from "../../terminal/table";
import { namespaceRows, whyUnread } from "../../view/namespaces";
import { liveObjects } from "../../view/objects";
import type { Context, Subcommand } from "../../terminal/context";
import { EXIT } from "../../terminal/exit-codes";

interface CoverageArguments {
  readonly stacks: readonly string[];
  readonly dir?: string;
  readonly format: TableFormat | "json";
  readonly ignore?: readonly string[];
  readonly strict?: boolean;
}

const NO_CLUSTER = "Astra shows this token no managed cluster, so nothing could be checked.";

async function run(
  { stacks, dir, format, ignore = [], strict }: CoverageArguments,
  context: Context,
): Promise<number> {
  const selection = await selectIfInProject(context, stacks, dir);
  const objects = await Connections.during(context, async (connections) => {
    const { accounts } = await readProjectAccounts(selection, connections);
    await accounts.readBelow(true);
    return liveObjects(accounts, false);
  });
  const all = namespaceRows(objects);
  const isKept = notIgnored(ignore);
  const namespaces = all.filter(({ cluster, name }) =>
    isKept({ kind: "namespace", name, id: `${cluster}/${name}` }),
  );
  const seesNoCluster = objects.some(({ inventory }) => inventory.all(MANAGED_CLUSTERS).length === 0);
  const notes = [...whyUnread(objects, namespaces), ...(seesNoCluster ? [NO_CLUSTER] : [])];
  if (format === "json") context.terminal.print(toJson({ namespaces, notes }));
  else printTable(context.terminal, coverageTable(namespaces), format, notes.map(oneLine));
  const hasFindings = seesNoCluster || namespaces.some(({ findings }) => findings.length > 0);
  return strict && hasFindings ? EXIT.findings : EXIT.ok;
}

export const coverageCommand: Subcommand<CoverageArguments> = {
  declare: () =>
    reportCommand("coverage", ["csv"])
      .description("list what backs up each namespace of the managed clusters, with or without a project")
      .addOption(ignoreOption("leave out namespaces by NAME or CLUSTER/NAME"))
      .option("--strict", "exit 2 on any finding, or if an account shows no managed cluster"),
  run,
};
