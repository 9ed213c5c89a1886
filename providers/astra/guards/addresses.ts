// Refuses a plan that wants an object at two addresses, or deletes it at one and wants it at another. Terraform
// runs the two in any order, and tells a provider no addresses, so the objects are matched by what they are.
import { Refusal } from "../../plugin/diagnostics";
import { runState, type Session } from "../store/session";

export interface Subject {
  /** Such as `astra_user`. */
  readonly type: string;
  readonly noun: string;
  readonly name: string;
  /** The same wherever the plan means this object. */
  readonly key: string;
}

interface Traffic {
  readonly leaves?: "deleted" | "edited";
  readonly arrives?: "created" | "edited" | "kept";
}

const trafficIn = runState(() => new Map<string, Traffic>());

const wantedIn = runState(() => new Map<string, boolean>());

export const moveAdvice = (type: string): string =>
  [
    "If it only has a new address, move it:",
    '  TypeScript:  construct.movedFrom("old/construct/path")',
    `  HCL:         moved {\n                 from = ${type}.OLD\n                 to   = ${type}.NEW\n               }`,
    'If Terraform ignores the move, as it may after a failed apply, run "terraform state mv".',
  ].join("\n");

export const FORGET_ADVICE =
  'If state holds it twice, drop the old address with a removed block or "terraform state rm", which deletes nothing.';

const TWO_APPLIES = "If you do mean that, make the change in two applies.";

function refusal({ type, noun, name }: Subject, { leaves, arrives }: Traffic): Refusal {
  if (leaves === "edited" || arrives === "edited") {
    return new Refusal(
      `${name} passes from one ${noun} to another`,
      `One address gives it up in this plan while another takes it, as after a swap or a shift in a list. Each ${noun} would keep all else that it has, under the other's name.\n\n${moveAdvice(type)}\nA swap needs a third address to move through. ${TWO_APPLIES}`,
    );
  }
  return new Refusal(
    `The ${noun} ${name} would be deleted at its old address`,
    `This plan destroys it at one address and ${arrives === "kept" ? "keeps" : "creates"} it at another.\n\n${moveAdvice(type)}\n${arrives === "kept" ? FORGET_ADVICE : TWO_APPLIES}`,
  );
}

/** Records one side. Whichever side Terraform plans second is refused. */
export function track(session: Session, subject: Subject, side: Traffic): void {
  // Terraform plans again during apply, where the halves of one replacement look like two resources.
  if (session.hasWritten) return;
  const key = `${subject.type} ${subject.key}`;
  const traffic = { ...trafficIn(session).get(key), ...side };
  trafficIn(session).set(key, traffic);
  if (traffic.leaves && traffic.arrives) throw refusal(subject, traffic);
}

/** Records an address that has a unique value after this plan. Two that already share an object cause no write. */
export function requireNoTwin(session: Session, { type, noun, name, key }: Subject, isNew: boolean): void {
  if (session.hasWritten) return;
  const wanted = wantedIn(session);
  const otherIsNew = wanted.get(`${type} ${key}`);
  wanted.set(`${type} ${key}`, isNew || otherIsNew === true);
  if (otherIsNew === undefined || !(isNew || otherIsNew)) return;
  throw new Refusal(
    `The ${noun} ${name} is declared twice`,
    `Another ${type} in this plan names the same ${noun}, perhaps in another spelling, and Astra allows one. Remove either, and refer to the other.`,
  );
}
