import { isUuid } from "./checks";
import { InputError, quote } from "./input-error";

/** Lowest privilege first. */
export const ROLES = ["viewer", "member", "admin", "owner"] as const;

/** A role that this release does not know ranks highest, so that reports never play it down. */
export function roleRank(role: string): number {
  const rank = (ROLES as readonly string[]).indexOf(role);
  return rank < 0 ? ROLES.length : rank;
}

export const EVERYTHING = "*";

export type Constraint = { readonly contents: boolean } & (
  | { readonly kind: "all" }
  | { readonly kind: "id"; readonly id: string }
  | { readonly kind: "label"; readonly label: string }
);

export function formatConstraint(constraint: Constraint): string {
  const suffix = constraint.contents ? ".*" : "";
  if (constraint.kind === "all") return `namespaces:*${suffix}`;
  if (constraint.kind === "id") return `namespaces:id='${constraint.id}'${suffix}`;
  return `namespaces:kubernetesLabels='${constraint.label}'${suffix}`;
}

/** Reads a namespace constraint; `undefined` for `*` and for anything else. */
export function parseConstraint(text: string): Constraint | undefined {
  const match = /^namespaces:(?:\*|id='([^']+)'|kubernetesLabels='([^'=]+=[^'=]*)')(\.\*)?$/.exec(text);
  if (!match) return undefined;
  const [, id, label, suffix] = match;
  const contents = suffix !== undefined;
  if (id) return isUuid(id) ? { kind: "id", id, contents } : undefined;
  return label ? { kind: "label", label, contents } : { kind: "all", contents };
}

export function checkConstraint(text: string): void {
  if (text === EVERYTHING || parseConstraint(text)) return;
  throw new InputError(
    "Invalid role constraint",
    `${quote(text)} is not a role constraint. Use "*", "namespaces:id='UUID'.*" (an id, not a name) or "namespaces:kubernetesLabels='key=value'.*".`,
  );
}

export function checkConstrainable(role: unknown, constraints: readonly unknown[]): void {
  if ((role !== "admin" && role !== "owner") || (constraints.length === 1 && constraints[0] === EVERYTHING))
    return;
  throw new InputError(
    "Role cannot be limited",
    `The role ${quote(role)} always covers the whole account. Remove the limit, or use "member" or "viewer".`,
  );
}

export function checkRole(role: string): void {
  if (roleRank(role) < ROLES.length) return;
  throw new InputError("Invalid role", `${quote(role)} is not a role. Use one of: ${ROLES.join(", ")}.`);
}

export const highestRole = (grants: readonly { role: string }[]): string | null =>
  grants.map(({ role }) => role).sort((left, right) => roleRank(right) - roleRank(left))[0] ?? null;

/** A constraint in plain words. `nameNamespace` gives the words for a namespace's id. */
export function describeConstraint(text: string, nameNamespace: (id: string) => string): string {
  if (text === EVERYTHING) return "everything";
  const constraint = parseConstraint(text);
  if (!constraint) return text;
  const without = constraint.contents ? "" : " (without contents)";
  if (constraint.kind === "all") return `all namespaces${without}`;
  return `${constraint.kind === "id" ? nameNamespace(constraint.id) : `namespaces labelled ${constraint.label}`}${without}`;
}

/** The ids of the namespaces that these constraints name one by one. */
export const namespaceIdsIn = (constraints: readonly string[]): string[] =>
  constraints.map(parseConstraint).flatMap((it) => (it?.kind === "id" ? it.id : []));

/** Whether the constraint `held` covers all that `wanted` does. */
export function reaches(held: string, wanted: string): boolean {
  if (held === "namespaces:*.*") return wanted.startsWith("namespace");
  if (held === "namespaces:*") return parseConstraint(wanted)?.contents === false;
  return [EVERYTHING, wanted, `${wanted}.*`].includes(held);
}

export interface Held {
  readonly role: string;
  readonly constraints: readonly string[];
}

/** Whether `held` gives all that one role does. */
export const isCovered = ({ role, constraints }: Held, held: readonly Held[]): boolean =>
  constraints.every((wanted) =>
    held.some(
      (it) => roleRank(it.role) >= roleRank(role) && it.constraints.some((one) => reaches(one, wanted)),
    ),
  );

/** Whether `other` gives something that `before` gave, and that `after` does not. */
export function givesWhatWasTaken(before: Held, after: Held | null, other: Held): boolean {
  const within = ({ constraints }: Held, wanted: string): boolean =>
    constraints.some((it) => reaches(it, wanted));
  const isLowered = !after || roleRank(after.role) < Math.min(roleRank(before.role), roleRank(other.role));
  return [...before.constraints, ...other.constraints].some(
    (it) => within(before, it) && within(other, it) && (isLowered || !within(after, it)),
  );
}

/** The limits of several roles may not add up. Astra may apply only those of a person's highest role, which this returns. */
export const highestOnly = <T extends Held>(held: readonly T[]): T[] =>
  held.filter(({ role }) => role === highestRole(held));

/** Whether one of someone's roles reaches more than their highest role does, and so may have no effect there. */
export const mayNotApply = (one: Held, held: readonly Held[]): boolean => !isCovered(one, highestOnly(held));

export interface Way {
  /** `unknown` is a constraint that this release cannot read, which may reach anything. */
  readonly by: "account" | "all-namespaces" | "name" | "label" | "unknown";
  /** As `key=value`. */
  readonly label: string | null;
  /** False if it reaches the namespace itself, but not what is in it. */
  readonly contents: boolean;
}

/** How a constraint reaches a namespace, if it does. `labels` are the namespace's, as `key=value`. */
export function wayInto(text: string, id: string, labels: readonly string[]): Way | undefined {
  const constraint = parseConstraint(text);
  if (!constraint) return { by: text === EVERYTHING ? "account" : "unknown", label: null, contents: true };
  const { contents } = constraint;
  if (constraint.kind === "all") return { by: "all-namespaces", label: null, contents };
  if (constraint.kind === "id")
    return constraint.id.toLowerCase() === id ? { by: "name", label: null, contents } : undefined;
  return labels.includes(constraint.label) ? { by: "label", label: constraint.label, contents } : undefined;
}
