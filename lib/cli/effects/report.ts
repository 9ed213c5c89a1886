import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../../../providers/astra/api/group-by";
import { roleRank } from "../../../providers/astra/inputs/roles";
import { count } from "../../../providers/astra/text/wording";
import { DELETED } from "../account/names";
import { SHARED_ADVICE, type Shared } from "../view/held-twice";
import { joinLines, line, own, type Line } from "../terminal/line";
import type { Report, Row } from "../terminal/render";
import {
  describeGrant,
  describeObject,
  describePlannedField,
  describeScope,
  type ReadableGrant,
} from "../account/wording";
import { policyVerdict, policySection, type PolicyResult } from "../policy/judge";
import { rankOf, type AccessChange } from "./access";
import { describeInvocation } from "./actions";
import type { CredentialChange, OtherChange, Review } from "./analyse";
import type { Blocked } from "./blocked";
import { fromProjectFolder, changeRow, remainingValuesRow } from "./change-rows";
import type { Casualty, Destructive } from "./destructive";
import type { Doubt } from "./doubts";
import { peopleDetails, peopleEnding } from "./people-wording";
import type { Retained } from "./retained";
import type { Risk } from "./risks";
import type { Undone } from "./undone";
import { secretRows, warningRows, type Said } from "./warnings";

const ADMIN_RANK = 2;

/** The risk of each sort of row. A comment that is too long keeps the highest. */
const RISK = {
  note: 100,
  ldap: 90,
  privileged: 80,
  warning: 78,
  trust: 75,
  sideEffect: 70,
  destruction: 60,
  retained: 50,
  escalation: 40,
  reduction: 20,
  other: 1,
  appendix: 0,
};

const EFFECTS: Record<Destructive["effect"], [words: string, risk: number]> = {
  "ldap-reset": ["is reset, which deletes every LDAP user and group with their role bindings", RISK.ldap],
  "ldap-disabled": ["is disabled, so LDAP logins stop", RISK.ldap],
  "user-deleted-with-binding": ["is deleted along with their last role binding", RISK.sideEffect],
  "cluster-unmanaged": ["stops being managed", RISK.sideEffect],
  "protection-weakened": ["protects less", RISK.destruction],
  distrusted: ["is no longer trusted", RISK.destruction],
  deleted: ["is deleted", RISK.destruction],
  replaced: ["is deleted and created again", RISK.destruction],
};

const grantsLine = (grants: readonly ReadableGrant[]): Line => joinLines(grants.map(describeGrant), " and ");

const DOUBTS: Record<Doubt, string> = {
  "account-unread":
    "The account could not be read, so a role binding outside this plan may give them any role.",
  "ldap-groups": "Astra does not reveal who is in a group, so they may have the role of any group.",
};

const returnLines = ({ mayReturn }: { mayReturn?: boolean }): Line[] =>
  mayReturn
    ? [
        own(
          "A group has a role, and may let them straight back in. To keep them out, declare the user with enabled: false.",
        ),
      ]
    : [];

/** For one role whose namespaces partly stay the same: only those that differ. */
function scopeChange({ before, after }: AccessChange): Line | undefined {
  const [was] = before;
  const [is] = after;
  if (
    !was ||
    !is ||
    before.length + after.length > 2 ||
    was.role !== is.role ||
    !was.scope.some((it) => is.scope.includes(it))
  )
    return undefined;
  const only = (verb: string, these: readonly string[], those: readonly string[]): Line[] => {
    const places = these.filter((it) => !those.includes(it)).map((it) => it.replace(/^namespace /, ""));
    return places.length > 0 ? [line`${own(verb)} ${describeScope(places)}`] : [];
  };
  const parts = [...only("gains", is.scope, was.scope), ...only("loses", was.scope, is.scope)];
  return parts.length > 0 ? line`${joinLines(parts, " and ")}, as a ${is.role}` : undefined;
}

const asIfLive = (grants: readonly ReadableGrant[]): ReadableGrant[] =>
  grants.map(({ role, scope }) => ({ role, scope: scope.map((it) => it.replace(DELETED, "")).sort() }));

const FREED_ROLE =
  "Astra may apply only the limits of a person's highest role. So without that role, a lower one of theirs may reach more than they could before.";

const guessLines = ({ guess }: AccessChange): Line[] =>
  guess
    ? [
        line`Perhaps ${guess}. That is a guess from count.index, since a plan does not show arithmetic on an index.`,
      ]
    : [];

function gainsWording({ formerName, after }: AccessChange): Line {
  const roles = after.length > 0 ? grantsLine(after) : own("any role");
  if (formerName !== undefined)
    return line`takes the place of ${formerName}, keeps any password and API tokens, and has ${roles}`;
  return line`${own(after.length > 0 ? "gains" : "may gain")} ${roles}`;
}

function accessRow(item: AccessChange): Row {
  const who = describeObject(item);
  const before = grantsLine(item.before);
  const after = grantsLine(item.after);
  const regains = item.regains.map((name) => line`regains ${name}, which was deleted and created again`);
  // The old and the new namespace have one name, so the two sides may read the same.
  const readsTheSame = regains.length > 0 && isDeepStrictEqual(asIfLive(item.before), asIfLive(item.after));
  const change = readsTheSame
    ? joinLines(regains, ", and ")
    : (scopeChange(item) ?? line`changes from ${before} to ${after}`);
  const lines = {
    gains: line`${who} ${gainsWording(item)}${own(item.escalation ? " (escalation)" : "")}`,
    loses: line`${who} loses ${before}${own(item.freesLowerRole ? " (escalation)" : "")}`,
    changes: line`${who} ${change}${own(item.escalation ? " (escalation)" : "")}`,
  };
  const rank = rankOf(item);
  const base = item.escalation ? (rank >= ADMIN_RANK ? RISK.privileged : RISK.escalation) : RISK.reduction;
  return {
    line: [...lines[item.change], ...peopleEnding(item)],
    details: [
      ...guessLines(item),
      ...(readsTheSame ? [] : regains),
      ...(item.freesLowerRole ? [own(FREED_ROLE)] : []),
      ...(item.doubt ? [own(DOUBTS[item.doubt])] : []),
      ...returnLines(item),
      ...peopleDetails(item),
    ],
    risk: base + rank,
  };
}

function casualtyLine(item: Casualty): Line {
  const { roles, recreated, recreatedRoles } = item;
  const lost = recreatedRoles.reduce((left, role) => left.toSpliced(left.indexOf(role), 1), roles);
  const fate = recreated
    ? line`created again by this plan${lost.length > 0 ? line`, but without ${lost.join(", ")}` : []}`
    : own("not created again");
  return line`${describeObject(item)}${roles.length > 0 ? line` (${roles.join(", ")})` : []}: ${fate}`;
}

const UNDONE: Record<Undone["change"], string> = {
  deleted: "was deleted in Astra, and is created again",
  changed: "was changed in Astra",
  disabled: "is disabled, by your code or by hand, and is enabled again",
  reset: "is disabled, and the LDAP reset deletes them, so a group may let them log in again",
};

function undoneRow(item: Undone): Row {
  const what = UNDONE[item.change];
  return {
    line: line`${describeObject(item)} ${own(what)}${own(item.restoresAccess ? " (gives access back)" : "")}`,
    details: item.fields.map(describePlannedField),
    risk: item.restoresAccess ? RISK.ldap : RISK.retained,
  };
}

const sharedRow = (item: Shared): Row => ({
  line: line`${describeObject(item)} is held by ${item.stacks.join(" and ")}. ${own(SHARED_ADVICE)}`,
  risk: RISK.sideEffect,
});

function destructiveRow(item: Destructive): Row {
  const [words, risk] = EFFECTS[item.effect];
  const condition = item.certain ? "" : " only if a value that is not known yet turns out to differ";
  const kinds = item.effect === "ldap-reset" ? [] : [...groupBy(item.deletes, ({ kind }) => kind)];
  const amounts = kinds.map(([kind, some]) => count(some.length, kind)).join(", ");
  return {
    line: line`${describeObject(item)} ${own(words)}${own(condition)}${own(amounts && `, which deletes ${amounts}`)}${own(item.erases ? `, which erases ${item.erases}` : "")}`,
    details: [
      ...item.fields.map((it) => describePlannedField(fromProjectFolder(it, item))),
      ...item.deletes.map(casualtyLine),
      ...returnLines(item),
    ],
    risk,
  };
}

const riskRow = (item: Risk): Row => ({
  line: describeObject(item),
  details: [line`${item.risk}`],
  risk: RISK.ldap,
});

const OUTCOMES: Record<Blocked["outcome"], string> = {
  stops: "stops the apply, since this plan leaves these on it",
  parked: "stays in Astra, unmanaged, since these go on using it",
};

const blockedRow = (item: Blocked): Row => ({
  line: line`${describeObject(item)} ${own(OUTCOMES[item.outcome])}`,
  details: item.by.map((name) => line`${name}`),
  risk: RISK.sideEffect,
});

function credentialRow(item: CredentialChange): Row {
  const role = item.role === null ? own("no role") : line`${item.role}`;
  const doubt = own(item.roleIsCertain ? "" : ", and perhaps more");
  return changeRow(
    item,
    RISK.trust + roleRank(item.role ?? "viewer"),
    line`: a way to act with ${role}${doubt}`,
  );
}

const REASONS: Record<Retained["reason"], string> = {
  forgotten: "this plan only drops objects from state",
  "no-stack": "Terraform gave it, but no stack of this project holds it now",
};

const retainedRow = (item: Retained): Row => ({
  line: line`${describeObject(item)} keeps ${describeGrant(item)}: ${own(REASONS[item.reason])}`,
  risk: RISK.retained + roleRank(item.role),
});

const INCOMPLETE = "The plan is not complete, as after -target or -refresh-only, so it passes no gate.";

export interface Verdict {
  readonly gates: readonly string[];
  readonly failed: readonly string[];
}

function verdictText({ gates, failed }: Verdict): string | undefined {
  if (gates.length === 0) return undefined;
  const [verb, named] = failed.length > 0 ? ["fails", failed] : ["passes", gates];
  return `The plan ${verb} the ${named.length > 1 ? "gates" : "gate"}: ${named.join(", ")}.`;
}

/** The entries of `other` that are in neither `credentials` nor `trust`. */
function remainingChanges({ credentials, trust, other }: Review): OtherChange[] {
  const keyOf = ({ stack, address }: OtherChange): string => `${stack ?? ""} ${address}`;
  const told = new Set([...credentials, ...trust].map(keyOf));
  return other.filter((it) => !told.has(keyOf(it)));
}

export interface Listed {
  /** The part of a review that the entry is from. */
  readonly section: "access" | "destructive" | "credentials" | "trust" | "other";
  readonly entry: object;
  readonly row: Row;
}

/** Each change once, in the review's words. Access that ends comes first. */
export function listChanges(review: Review): Listed[] {
  const list = <T extends object>(
    section: Listed["section"],
    entries: readonly T[],
    rowOf: (entry: T) => Row,
  ): Listed[] => entries.map((entry) => ({ section, entry, row: rowOf(entry) }));
  const gives = ({ change, escalation }: AccessChange): boolean => escalation && change !== "loses";
  return [
    ...list(
      "access",
      review.access.filter((it) => !gives(it)),
      accessRow,
    ),
    ...list("destructive", review.destructive, destructiveRow),
    ...list("access", review.access.filter(gives), accessRow),
    ...list("credentials", review.credentials, credentialRow),
    ...list("trust", review.trust, (it) => changeRow(it, RISK.trust)),
    ...list("other", remainingChanges(review), (it) => changeRow(it, RISK.other)),
  ];
}

export function reviewReport(
  review: Review & Said,
  verdict: Verdict,
  notes: readonly string[],
  policy: PolicyResult | null = null,
): Report {
  const { access, destructive, credentials, trust, retained, actions, warnings, secrets } = review;
  const other = remainingChanges(review);
  const escalations = access.filter((item) => item.escalation).length;
  const counts = [
    `${count(access.length, "access change")} (${count(escalations, "escalation")})`,
    credentials.length > 0 && count(credentials.length, "credential change"),
    trust.length > 0 && count(trust.length, "trust change"),
    count(destructive.length, "destructive effect"),
    actions.length > 0 && count(actions.length, "action"),
    count(other.length, "other change"),
  ];
  const changes =
    access.length + destructive.length + other.length + credentials.length + trust.length + actions.length;
  const summary = changes === 0 ? "No changes." : `${counts.filter(Boolean).join(", ")}.`;
  return {
    title: "Astra plan review",
    summary: review.complete ? summary : `${INCOMPLETE} In the part that it covers: ${summary}`,
    verdict:
      [
        verdictText(verdict),
        policy && policyVerdict(policy, "The plan"),
        warnings.length > 0 && `The plan has ${count(warnings.length, "warning")}.`,
      ]
        .filter(Boolean)
        .join(" ") || undefined,
    sections: [
      policySection(policy, RISK.note),
      { title: "Warnings", rows: warningRows(warnings, RISK.warning) },
      {
        title: "Secrets that the deploy needs, and this machine lacks",
        rows: secretRows(secrets, RISK.retained),
      },
      { title: "Undoes changes made in Astra", rows: review.undone.map(undoneRow) },
      { title: "Access", rows: access.map(accessRow) },
      { title: "Credentials", rows: credentials.map(credentialRow) },
      { title: "Trust", rows: trust.map((it) => changeRow(it, RISK.trust)) },
      { title: "Destructive effects", rows: destructive.map(destructiveRow) },
      { title: "What may stop working", rows: review.risks.map(riskRow) },
      { title: "Deletions that cannot finish", rows: review.blocked.map(blockedRow) },
      { title: "Access that stays", rows: retained.map(retainedRow) },
      { title: "Held by more than one stack", rows: review.shared.map(sharedRow) },
      {
        title: "Actions",
        rows: actions.map((it) => ({ line: describeInvocation(it), risk: RISK.sideEffect })),
      },
      { title: "Other changes", rows: other.map((it) => changeRow(it, RISK.other)) },
      { title: "Notes", rows: notes.map((note) => ({ line: line`${note}`, risk: RISK.note })) },
      {
        title: "Other values of the new objects",
        rows: review.other.flatMap((it) => remainingValuesRow(it, RISK.appendix)),
        isAppendix: true,
      },
    ],
  };
}
