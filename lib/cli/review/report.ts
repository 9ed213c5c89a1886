import { count } from "../../../providers/astra/inputs/wording";
import { joinLines, line, own, type Line } from "../report/line";
import type { Report, Row } from "../report/render";
import { describeGrant, describeObject, type ReadableGrant } from "../report/wording";
import { highestRank, type AccessChange } from "./access";
import type { OtherChange, Review } from "./analyse";
import type { Casualty, Destructive } from "./destructive";

const ADMIN_RANK = 2;

/** What a long comment keeps, from the top down. */
const RISK = {
  note: 100,
  ldap: 90,
  privileged: 80,
  sideEffect: 70,
  destruction: 60,
  escalation: 40,
  reduction: 20,
  other: 0,
};

const EFFECTS: Record<Destructive["effect"], [words: string, risk: number]> = {
  "ldap-reset": ["is reset, which deletes every LDAP user and group with their role bindings", RISK.ldap],
  "ldap-disabled": ["is disabled, so LDAP logins stop", RISK.ldap],
  "user-deleted-with-binding": ["is deleted along with their last role binding", RISK.sideEffect],
  "cluster-unmanaged": ["stops being managed", RISK.sideEffect],
  deleted: ["is deleted", RISK.destruction],
  replaced: ["is deleted and created again", RISK.destruction],
};

const grantsLine = (grants: readonly ReadableGrant[]): Line => joinLines(grants.map(describeGrant), " and ");

function accessRow(item: AccessChange): Row {
  const [who, before, after] = [describeObject(item), grantsLine(item.before), grantsLine(item.after)];
  const lines = {
    gains: line`${who} gains ${after}`,
    loses: line`${who} loses ${before}`,
    changes: line`${who} changes from ${before} to ${after}${own(item.escalation ? " (escalation)" : "")}`,
  };
  const rank = highestRank(item.escalation ? item.after : item.before);
  const base = item.escalation ? (rank >= ADMIN_RANK ? RISK.privileged : RISK.escalation) : RISK.reduction;
  return { line: lines[item.change], risk: base + rank };
}

function casualtyLine(item: Casualty): Line {
  const roles = item.roles.length > 0 ? line` (${item.roles.join(", ")})` : [];
  return line`${describeObject(item)}${roles}: ${own(item.recreated ? "created again by this plan" : "not created again")}`;
}

function destructiveRow(item: Destructive): Row {
  const [words, risk] = EFFECTS[item.effect];
  return { line: line`${describeObject(item)} ${own(words)}`, details: item.deletes.map(casualtyLine), risk };
}

function otherRow(item: OtherChange): Row {
  const attributes = item.attributes.length > 0 ? line`: ${item.attributes.join(", ")}` : [];
  return { line: line`${own(item.action)} ${describeObject(item)}${attributes}`, risk: RISK.other };
}

export function reviewReport({ access, destructive, other }: Review, notes: readonly string[]): Report {
  const escalations = access.filter((item) => item.escalation).length;
  const summary =
    access.length + destructive.length + other.length === 0
      ? "No changes."
      : `${count(access.length, "access change")} (${count(escalations, "escalation")}), ${count(destructive.length, "destructive effect")}, ${count(other.length, "other change")}.`;
  return {
    title: "Astra plan review",
    summary,
    sections: [
      { title: "Access", rows: access.map(accessRow) },
      { title: "Destructive effects", rows: destructive.map(destructiveRow) },
      { title: "Other changes", rows: other.map(otherRow) },
      { title: "Notes", rows: notes.map((note) => ({ line: line`${note}`, risk: RISK.note })) },
    ],
  };
}
