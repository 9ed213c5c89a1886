import { roleRank } from "../../../providers/astra/inputs/roles";
import { line, own, type Line } from "../terminal/line";
import { countPeople } from "../account/wording";
import type { AccessChange, Affected } from "./access";

const MAX_NAMED = 20;

/** Follows a group's change, such as ": 41 people, 12 of them new admins". */
export function peopleEnding({ people, escalatesTo }: AccessChange): Line {
  if (!people) return [];
  if (!people.inDirectory) return own(": the directory has no such group");
  const { total, gain, lose } = people;
  const role = escalatesTo ?? "";
  const risen = gain.filter(
    ({ otherRole }) => otherRole === null || roleRank(otherRole) < roleRank(role),
  ).length;
  const parts: [number, Line][] = [
    [risen, risen === 1 ? line`a new ${role}` : line`new ${role}s`],
    [gain.length - risen, own("with wider access")],
    [lose.length, own("with less access")],
  ];
  const told = parts
    .filter(([amount]) => amount > 0)
    .flatMap(([amount, words]) => line`, ${amount} of them ${words}`);
  return line`: ${own(countPeople(total))}${told.length > 0 || total === 0 ? told : own(", none of whom gains or loses")}`;
}

function personLine(
  verb: string,
  when: string,
  { name, otherRole, nested, primary, disabled }: Affected,
): Line {
  const marks = [
    nested && ", through a nested group",
    primary && ", by their primary group",
    disabled && ", disabled in the directory",
  ];
  return line`${name} ${own(verb)} (${own(when)} ${otherRole ?? own("no role")}${own(marks.filter(Boolean).join(""))})`;
}

export function peopleDetails({ people }: AccessChange): Line[] {
  const lines = [
    ...(people?.gain ?? []).map((it) => personLine("gains", "had", it)),
    ...(people?.lose ?? []).map((it) => personLine("loses", "keeps", it)),
  ];
  if (lines.length <= MAX_NAMED) return lines;
  return [...lines.slice(0, MAX_NAMED), line`and ${lines.length - MAX_NAMED} more, whom --format json names`];
}
