import { count } from "../../../../providers/astra/text/wording";
import { joinLines, line, own, type Line } from "../../terminal/line";
import { textCell, type Column, type Table } from "../../terminal/table";
import type { NamespaceRow } from "../../view/namespaces";
import { NAMESPACE_FINDINGS } from "../../view/protection";

const listCell = (names: readonly string[]): Line => joinLines(names.map(textCell), ", ");

const attentionCell = ({ findings, causes }: NamespaceRow): Line =>
  joinLines(
    findings.map((it) =>
      it === "unhealthy"
        ? line`unhealthy (${joinLines(causes.map(textCell), "; ")})`
        : own(NAMESPACE_FINDINGS[it]),
    ),
    ", ",
  );

const COLUMNS: Column<NamespaceRow>[] = [
  ["Account", ({ account }) => textCell(account)],
  ["Cluster", ({ cluster }) => textCell(cluster)],
  ["Namespace", ({ name }) => textCell(name)],
  ["Apps", ({ apps, standby }) => [...listCell(apps), standby ? " (standby)" : ""]],
  ["Snapshots", ({ snapshots }) => own(String(snapshots))],
  ["Backups", ({ backups }) => own(String(backups))],
  ["Last backup", ({ lastBackup }) => own(lastBackup ?? "none")],
  ["Replicated to", ({ replicatedTo }) => listCell(replicatedTo)],
  ["Attention", attentionCell],
  // CSV has the columns of earlier releases in their old places.
  ["Buckets", ({ buckets }) => listCell(buckets)],
];

export function coverageTable(rows: readonly NamespaceRow[]): Table<NamespaceRow> {
  const withFindings = rows.filter(({ findings }) => findings.length > 0).length;
  const summary = `${count(rows.length, "namespace")}, ${withFindings} with a finding.`;
  return { title: "Astra backup coverage", summary, columns: COLUMNS, rows };
}
