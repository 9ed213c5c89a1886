// A killed run, another stack or a person may have added a second binding, which goes on giving its role.
import type { Proposal } from "../../../plugin/definitions";
import { ifKnown } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { ROLE_BINDINGS, type RoleBinding } from "../../api/wire/identity";
import { knownId } from "../../core/attributes";
import { isDeletedByPlan } from "../../core/guards/cascade";
import type { Context } from "../../core/session";
import { givesWhatWasTaken, type Held } from "../../inputs/roles";
import { listSome } from "../../text/wording";
import type { BindingSchema } from "./schema";

/** `change` is such as "A role binding was removed". */
export function warnOfOtherRoles(
  name: string,
  change: string,
  others: readonly RoleBinding[],
  { warn }: Context,
): void {
  if (others.length === 0) return;
  const roles = others.map(({ id, role }) => `${role}, from the role binding ${id}`);
  warn(
    `${name} still has a role`,
    `${change}, but they keep these roles, unless this apply removes those too:${listSome(roles.sort())}\n\nIf no stack declares such a binding, import it by its id, and then remove it from your code. Deleting it in Astra would also delete a local user who has no other binding.`,
  );
}

/** Warns if another binding still gives what this update takes away. */
export async function warnIfLoweredInVain(
  { prior, planned, isReplaced }: Proposal<BindingSchema>,
  context: Context,
): Promise<void> {
  const { session } = context;
  const after = ifKnown({ role: planned.role, constraints: planned.role_constraints }) as Held | undefined;
  if (!prior || !after || !session.connected || isReplaced()) return;
  const before = { role: prior.role, constraints: prior.role_constraints };
  if (!givesWhatWasTaken(before, after, before)) return;
  const bindings = await session.api
    .of(ROLE_BINDINGS)
    .cached.list({
      field: prior.user_id ? "userID" : "groupID",
      value: knownId(prior.user_id ?? prior.group_id) ?? "",
    })
    .catch(ignoreAstraError);
  const others = (bindings ?? []).filter(
    ({ id, role, roleConstraints: constraints }) =>
      id !== prior.id &&
      !isDeletedByPlan(session, id) &&
      givesWhatWasTaken(before, after, { role, constraints }),
  );
  warnOfOtherRoles(prior.name ?? "The user or group", "This role binding is lowered", others, context);
}
