import { InvalidArgumentError } from "commander";
import { roleRank, ROLES } from "../../../../providers/astra/inputs/roles";
import type { Review } from "../../effects/analyse";

const GATES = ["escalation", "destructive", "credentials", "trust", "restored-access"];
const WITH_THRESHOLD = ["escalation", "credentials"];

/** Each is a name, or a name and the lowest role that counts, such as `escalation:admin`. */
export function parseGates(text: string, earlier: string[] = []): string[] {
  const gates = text.split(",").flatMap((gate) => (gate.trim() === "any" ? GATES : gate.trim()));
  const valid = [...GATES, ...WITH_THRESHOLD.flatMap((gate) => ROLES.map((role) => `${gate}:${role}`))];
  if (gates.every((gate) => valid.includes(gate))) return [...new Set([...earlier, ...gates])];
  throw new InvalidArgumentError(
    "Use escalation, destructive, credentials, trust, restored-access or any, with commas between. Escalation and credentials also take the lowest role that counts, as in escalation:admin.",
  );
}

export function trips(gate: string, review: Review): boolean {
  if (!review.complete) return true;
  const [name, lowest] = gate.split(":");
  const counts = (role: string | null): boolean =>
    !lowest || (role !== null && roleRank(role) >= roleRank(lowest));
  if (name === "escalation")
    return review.access.some((it) => it.doubt !== null || (it.escalation && counts(it.escalatesTo)));
  if (name === "restored-access") return review.undone.some((it) => it.restoresAccess);
  if (name === "credentials") return review.credentials.some((it) => !it.roleIsCertain || counts(it.role));
  return (name === "trust" ? review.trust : review.destructive).length > 0;
}
