import { count } from "../../../../providers/astra/text/wording";
import type { PrincipalFinding } from "../../../policy";
import { joinLines, line, own, type Line } from "../../terminal/line";
import { textCell, type Column, type Table } from "../../terminal/table";
import { countPeople, describeGrant, describeScope } from "../../account/wording";
import { PRINCIPAL_FINDINGS, type Reach, type Row } from "../../view/principals";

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
    [...(stack === null ? [] : [textCell(stack)]), ...[...others].map((it) => line`${it} (role)`)],
    ", ",
  );
}

/** Astra does not reveal who is in a group, so an LDAP user without a binding may still have a role. */
const findingsOf = ({ findings, source, groups }: Row): Line =>
  own(
    findings
      .map(
        (it) =>
          PRINCIPAL_FINDINGS[it] + (it === "no-role" && source === "ldap" && !groups ? " of their own" : ""),
      )
      .join(", "),
  );

const WAYS: Record<Reach["by"], string> = {
  account: "by the whole account",
  "all-namespaces": "by all namespaces",
  name: "by name",
  label: "by label ",
  unknown: "perhaps, by a constraint that is not understood",
};

const reachOf = ({ reach = [] }: Row): Line =>
  joinLines(
    reach.map(
      ({ namespace, role, by, label, contents, group, mayNotApply }) =>
        line`${namespace} as ${role}, ${own(WAYS[by])}${textCell(label)}${own(contents ? "" : " (without contents)")}${group === null ? [] : line`, through ${group}`}${own(mayNotApply ? " (may not apply)" : "")}`,
    ),
    "; ",
  );

const COLUMNS: Column<Row>[] = [
  ["Name", ({ name }) => textCell(name)],
  ["Kind", ({ kind }) => own(kind)],
  ["Account", ({ account }) => textCell(account)],
  ["Reaches", reachOf],
  ["Role", ({ role }) => textCell(role)],
  ["Namespaces", namespacesOf],
  ["Groups", groupsOf],
  [
    "Source",
    ({ source }) => (source === "ldap" ? own("LDAP") : source === "local" ? own(source) : textCell(source)),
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

function summaryOf(rows: readonly Row[]): string {
  const amount = (kind: Row["kind"]): string => count(rows.filter((row) => row.kind === kind).length, kind);
  const having = (finding: PrincipalFinding): number =>
    rows.filter(({ findings }) => findings.includes(finding)).length;
  const people = rows.filter(({ kind }) => kind === "person").length;
  const more = people > 0 ? `, with ${countPeople(people)} yet to log in` : "";
  return `${amount("user")} and ${amount("group")}${more}: ${having("dormant")} dormant, ${having("old-token")} with an old token, ${having("no-role")} with no role.`;
}

export function accessTable(rows: readonly Row[]): Table<Row> {
  const wasAsked = ([, cell]: Column<Row>): boolean =>
    (cell !== groupsOf || rows.some(({ groups }) => groups)) &&
    (cell !== reachOf || rows.some(({ reach }) => reach));
  return { title: "Astra access", summary: summaryOf(rows), columns: COLUMNS.filter(wasAsked), rows };
}
