import { count } from "../../../providers/astra/text/wording";
import { joinLines, own, type Line } from "../report/line";
import { textCell, type Column, type Table } from "../report/table";
import type { CoverageFinding, NamespaceRow } from "../view/namespaces";

const FINDINGS: Record<CoverageFinding, string> = {
  unread: "could not be read",
  "no-app": "in no app",
  "no-schedule": "no schedule",
  "no-backups": "snapshots only",
  unhealthy: "unhealthy app",
  overdue: "overdue",
  "hook-failed": "a hook failed",
  "partly-selected": "only partly selected",
};

const listCell = (names: readonly string[]): Line => joinLines(names.map(textCell), ", ");

const COLUMNS: Column<NamespaceRow>[] = [
  ["Account", ({ account }) => textCell(account)],
  ["Cluster", ({ cluster }) => textCell(cluster)],
  ["Namespace", ({ name }) => textCell(name)],
  ["Apps", ({ apps, standby }) => [...listCell(apps), standby ? " (standby)" : ""]],
  ["Snapshots", ({ snapshots }) => own(String(snapshots))],
  ["Backups", ({ backups }) => own(String(backups))],
  ["Last backup", ({ lastBackup }) => own(lastBackup ?? "none")],
  ["Replicated to", ({ replicatedTo }) => listCell(replicatedTo)],
  ["Attention", ({ findings }) => own(findings.map((it) => FINDINGS[it]).join(", "))],
];

export function coverageTable(rows: readonly NamespaceRow[]): Table<NamespaceRow> {
  const withFindings = rows.filter(({ findings }) => findings.length > 0).length;
  const summary = `${count(rows.length, "namespace")}, ${withFindings} with a finding.`;
  return { title: "Astra backup coverage", summary, columns: COLUMNS, rows };
}
