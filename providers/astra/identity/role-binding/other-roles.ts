// A killed run, another stack or a person may have added a second binding, which goes on giving its role.
import type { Fields } from "../../../plugin/values";
import { ignoreAstraError } from "../../api/errors";
import { ROLE_BINDINGS, type RoleBinding } from "../../api/wire/identity";
import { knownId } from "../../core/attributes";
import type { Context } from "../../core/session";
import { givesWhatWasTaken, roleRank, type Held } from "../../inputs/roles";
import { listSome } from "../../text/wording";
import type { BindingValues } from "./schema";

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

/** The role and limits in a role binding's values. */
export const heldIn = (values: Fields): Held => ({
  role: values.role as string,
  constraints: values.role_constraints as string[],
});

/** Warns if another binding still gives what an update takes away. `counts` picks the bindings to look at. */
export async function warnIfLoweredInVain(
  prior: BindingValues,
  planned: BindingValues,
  context: Context,
  counts: (other: RoleBinding) => boolean,
): Promise<void> {
  const before = heldIn(prior);
  const after = heldIn(planned);
  if (!givesWhatWasTaken(before, after, before)) return;
  const bindings = await context.session.api
    .of(ROLE_BINDINGS)
    .cached.list({
      field: prior.user_id ? "userID" : "groupID",
      value: knownId(prior.user_id ?? prior.group_id) ?? "",
    })
    .catch(ignoreAstraError);
  // A lower role beside this one, such as a viewer of everything, is no surprise.
  const lowest = Math.min(roleRank(before.role), roleRank(after.role) + 1);
  const others = (bindings ?? []).filter(
    (it) =>
      it.id !== prior.id &&
      counts(it) &&
      roleRank(it.role) >= lowest &&
      givesWhatWasTaken(before, after, { role: it.role, constraints: it.roleConstraints }),
  );
  warnOfOtherRoles(prior.name ?? "The user or group", "This role binding is lowered", others, context);
}
