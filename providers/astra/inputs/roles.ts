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
