// What Astra deletes along with a user or group.
import { isParked, ROLE_BINDINGS, TOKENS, type RoleBinding } from "../../api/wire/identity";
import { isEphemeral, isMadeByTerraform } from "../../api/wire/labels";
import type { Cascade, Child } from "../../core/catalog/entry";

export function bindingsBy(field: "userID" | "groupID"): Cascade {
  const bindings: Child<RoleBinding> = {
    kind: ROLE_BINDINGS,
    field,
    nameOf: ({ role, id }) => `${role}, id ${id}`,
    isExempt: isParked,
  };
  return {
    contents: "role bindings",
    children: [bindings],
    // Ending their one role is what deleting a user or group means. A replacement brings back a binding that a stack made,
    // and an LDAP reset has a warning of its own.
    isExpected: (binding, { reason, causes = [] }) =>
      reason === "removal" || isMadeByTerraform(binding) || causes.includes("ldap_setting_id"),
  };
}

const tokens: Child = {
  kind: TOKENS,
  field: "userID",
  // An apply makes its ephemeral tokens anew, so no plan can have named them.
  isExempt: (token, source) => source === "fresh" && isEphemeral(token),
  mayBeHidden: true,
};

export const USERS_TOKENS: Cascade = { contents: "API tokens", children: [tokens] };
