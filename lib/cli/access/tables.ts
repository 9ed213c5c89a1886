import { stringify } from "csv-stringify/sync";
import { count } from "../../../providers/astra/text/wording";
import { joinLines, line, own, toMarkdown, toPlain, type Line } from "../report/line";
import { countPeople, describeGrant, describeScope } from "../report/wording";
import type { Finding, Row } from "./rows";

const FINDINGS: Record<Finding, string> = {
  dormant: "dormant",
  "old-token": "old token",
  "leftover-token": "ephemeral token left behind",
  "no-role": "no role",
  "parked-can-log-in": "parked, but can still log in",
  "shared-email": "email shared in the directory",
  "disabled-in-directory": "disabled in the directory",
  "not-in-directory": "not in the directory",
};

const text = (value: string | null): Line => (value === null ? [] : line`${value}`);
const yesNo = (value: boolean | null): Line => (value === null ? [] : own(value ? "yes" : "no"));

function namespacesOf({ grants, groups = [] }: Row): Line {
  const distinct = [
    ...new Map([...grants, ...groups].map((it) => [JSON.stringify([it.role, it.scope]), it])).values(),
  ];
  const [only, another] = distinct;
  return only && !another ? describeScope(only.scope) : joinLines(distinct.map(describeGrant), "; ");
}

const groupsOf = ({ groups = [], members }: Row): Line =>
  members === undefined
    ? joinLines(
        groups.map(
          ({ name, role, nested, primary }) =>
            line`${name} (${role}${own(nested ? ", nested" : "")}${own(primary ? ", primary group" : "")})`,
        ),
        ", ",
      )
    : own(countPeople(members));

const tokensOf = ({ tokens }: Row): Line =>
  tokens === null
    ? own("not read")
    : joinLines(
        tokens.map(
          ({ name, ageDays, ephemeral }) =>
            line`${name}${own(ephemeral ? " [ephemeral]" : "")}${own(ageDays === null ? "" : ` (${count(ageDays, "day")})`)}`,
        ),
        ", ",
      );

function stacksOf({ stack, grants }: Row): Line {
  const others = new Set(grants.flatMap((it) => (it.stack === null || it.stack === stack ? [] : it.stack)));
  return joinLines(
    [...(stack === null ? [] : [text(stack)]), ...[...others].map((it) => line`${it} (role)`)],
    ", ",
  );
}

/** Astra does not reveal who is in a group, so an LDAP user without a binding may still have a role. */
const findingsOf = ({ findings, source, groups }: Row): Line =>
  own(
    findings
      .map((it) => FINDINGS[it] + (it === "no-role" && source === "ldap" && !groups ? " of their own" : ""))
      .join(", "),
  );

const COLUMNS: [title: string, cell: (row: Row) => Line][] = [
  ["Name", ({ name }) => text(name)],
  ["Kind", ({ kind }) => own(kind)],
  ["Account", ({ account }) => text(account)],
  ["Role", ({ role }) => text(role)],
  ["Namespaces", namespacesOf],
  ["Groups", groupsOf],
  [
    "Source",
    ({ source }) => (source === "ldap" ? own("LDAP") : source === "local" ? own(source) : text(source)),
  ],
  ["Enabled", ({ enabled }) => yesNo(enabled)],
  ["Password", ({ hasPassword }) => yesNo(hasPassword)],
  [
    "Last activity",
    ({ kind, lastActivity }) => own(lastActivity?.slice(0, 10) ?? (kind === "user" ? "none" : "")),
  ],
  ["Tokens", tokensOf],
  ["Stack", stacksOf],
  ["Attention", findingsOf],
];

/** The table's cells, headings first. CSV gets every column, and the other formats only the columns with content. */
function cellsOf(rows: readonly Row[], write: (cell: Line) => string, everyColumn = false): string[][] {
  const directoryWasRead = rows.some(({ groups }) => groups);
  const columns = COLUMNS.filter(([, cell]) =>
    everyColumn ? cell !== groupsOf || directoryWasRead : rows.some((row) => toPlain(cell(row)) !== ""),
  );
  return [columns.map(([title]) => title), ...rows.map((row) => columns.map(([, cell]) => write(cell(row))))];
}

function summaryOf(rows: readonly Row[]): string {
  const amount = (kind: Row["kind"]): string => count(rows.filter((row) => row.kind === kind).length, kind);
  const having = (finding: Finding): number =>
    rows.filter(({ findings }) => findings.includes(finding)).length;
  const people = rows.filter(({ kind }) => kind === "person").length;
  const more = people > 0 ? `, with ${countPeople(people)} yet to log in` : "";
  return `${amount("user")} and ${amount("group")}${more}: ${having("dormant")} dormant, ${having("old-token")} with an old token, ${having("no-role")} with no role.`;
}

/** One long cell must not push every row wide. */
const MAX_COLUMN_WIDTH = 48;

export function textTable(rows: readonly Row[]): string {
  const cells = cellsOf(rows, toPlain);
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, row) => Math.max(width, Math.min(row[column]?.length ?? 0, MAX_COLUMN_WIDTH)), 0),
  );
  const lines = cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
  return `${lines.join("\n")}\n\n${summaryOf(rows)}\n`;
}

/**
 * Escapes `|`, which ends a Markdown cell even inside a code span. Renderers differ on a `|` that follows a backslash.
 */
const markdownCell = (cell: Line): string =>
  toMarkdown(cell).replace(/(\\?)\|/g, (_, backslash: string) => (backslash ? "\\\\u007c" : "\\|"));

export function markdownTable(rows: readonly Row[]): string {
  const [titles = [], ...body] = cellsOf(rows, markdownCell);
  const lines = [titles, titles.map(() => "---"), ...body].map((row) => `| ${row.join(" | ")} |\n`);
  return `## Astra access\n\n${summaryOf(rows)}\n\n${lines.join("")}`;
}

/** Excel takes a file without a byte-order mark for its local code page. */
export const csvTable = (rows: readonly Row[]): string =>
  stringify(cellsOf(rows, toPlain, true), {
    bom: true,
    record_delimiter: "windows",
    quoted_string: true,
    escape_formulas: true,
  });
