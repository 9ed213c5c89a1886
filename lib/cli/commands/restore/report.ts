import { hostOf } from "../../../../providers/astra/api/ldap-setting";
import { SETTINGS } from "../../../../providers/astra/api/wire/settings";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import type { Recovery } from "../../../../providers/astra/identity/ldap/recovery-format";
import { sameIgnoringCase } from "../../../../providers/astra/inputs/dn";
import { count } from "../../../../providers/astra/text/wording";
import type { Names } from "../../account/names";
import { line, own, type Line } from "../../terminal/line";
import type { Report } from "../../terminal/render";
import { describeGrant, describeObject } from "../../account/wording";
import { isBarred, needsWrite, type Entry, type Fate } from "./compare";

const TITLES: Partial<Record<Fate, string>> = {
  planned: "Left to Terraform, whose next apply creates them",
  managed: "Left alone, since Terraform managed them (if no stack does now, add --all)",
  waits: "Waiting for their user or group (apply, then restore again)",
  changed: "Left alone, since they have another role now",
  taken: "Left alone, since a user who is not from LDAP has that email now",
  "let-in": "Left alone, since they were disabled and are enabled now (check that this is meant)",
  unfinished: "To disable, which an earlier run did not get to",
  missing: "To create",
};

/** Such as "1 user, 0 groups and 2 role bindings". */
export function countWrites(entries: readonly Entry[]): string {
  const amount = (kind: Entry["kind"]): string =>
    count(entries.filter((it) => it.kind === kind && needsWrite(it)).length, kind);
  const bindings = entries.flatMap((it) => it.bindings).filter(needsWrite);
  return `${amount("user")}, ${amount("group")} and ${count(bindings.length, "role binding")}`;
}

export function notesOn({ setting }: Recovery, inventory: Inventory, resetsAgain: boolean): Line[] {
  const was = hostOf(setting);
  const is = hostOf(inventory.all(SETTINGS)[0]?.currentConfig ?? {});
  const notes = [
    is === "" &&
      line`LDAP pointed at ${was}, and has no host now. Nobody can log in through it until you apply one.`,
    is !== "" &&
      !sameIgnoringCase(was, is) &&
      line`These are from ${was}. Their names now mean the people in ${is}.`,
    resetsAgain && line`The next apply resets LDAP again, and deletes what this restores. Apply first.`,
  ];
  return notes.filter((note) => note !== false);
}

export function restoreReport(entries: readonly Entry[], names: Names, notes: readonly Line[]): Report {
  const rows = entries.flatMap((entry) => [
    {
      fate: entry.fate,
      line: line`${describeObject(entry)}${own(isBarred(entry.recorded) ? ", disabled" : "")}`,
    },
    ...entry.bindings.map(({ fate, recorded: { role, roleConstraints } }) => ({
      fate,
      line: line`${describeGrant({ role, scope: names.ofConstraints(roleConstraints) })} for ${entry.name}`,
    })),
  ]);
  const sections = Object.entries(TITLES).map(([fate, title]) => ({
    title,
    rows: rows.filter((it) => it.fate === fate).map((it) => ({ line: it.line, risk: 0 })),
  }));
  const present = rows.filter(({ fate }) => fate === "exists").length;
  return {
    title: "Astra restore",
    summary: `${rows.some(needsWrite) ? `To restore: ${countWrites(entries)}.` : "Nothing to restore."} Already in Astra: ${present} of ${rows.length}.`,
    sections: [...sections, { title: "Notes", rows: notes.map((note) => ({ line: note, risk: 0 })) }],
  };
}
