import type { Command } from "commander";
import { MANAGED_CLUSTERS } from "../../providers/astra/api/wire/topology";
import { oneLine } from "../../providers/astra/text/escapes";
import { Connections } from "./account/connections";
import { readProjectAccounts } from "./account/project-accounts";
import { coverageTable } from "./coverage/table";
import { progress } from "./engine/run";
import { selectIfInProject } from "./engine/selection";
import { FINDINGS_EXIT_CODE, reportCommand, toJson } from "./report/command";
import { ignoreOption, notIgnored } from "./report/ignore";
import { renderTable, type TableFormat } from "./report/table";
import { namespaceRows, whyUnread } from "./view/namespaces";
import { liveObjects } from "./view/objects";

interface CoverageOptions {
  readonly dir?: string;
  readonly format: TableFormat | "json";
  readonly ignore?: readonly string[];
  readonly strict?: boolean;
}

const NO_CLUSTER = "Astra shows this token no managed cluster, so nothing could be checked.";

export const coverageCommand: Command = reportCommand("coverage", ["csv"])
  .description("list what backs up each namespace of the managed clusters, with or without a project")
  .addOption(ignoreOption("leave out namespaces by NAME or CLUSTER/NAME"))
  .option("--strict", "exit 2 on any finding, or if an account shows no managed cluster")
  .action(async (stackNames: string[], { dir, format, ignore = [], strict }: CoverageOptions) => {
    const selection = await selectIfInProject(stackNames, dir);
    const objects = await Connections.during(async (connections) => {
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
    if (strict && (seesNoCluster || namespaces.some(({ findings }) => findings.length > 0)))
      process.exitCode = FINDINGS_EXIT_CODE;
    if (format === "json") return console.log(toJson({ namespaces, notes }));
    for (const note of notes) progress(`Note: ${oneLine(note)}`);
    process.stdout.write(renderTable(coverageTable(namespaces), format));
  });
