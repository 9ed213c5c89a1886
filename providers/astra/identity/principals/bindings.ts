// Astra deletes the role bindings of a user or group along with them.
import { isParked, ROLE_BINDINGS, type RoleBinding } from "../../api/wire/identity";
import type { Cascade, Child } from "../../core/catalog/entry";

export function bindingsBy(field: "userID" | "groupID"): Cascade {
  const bindings: Child<RoleBinding> = {
    kind: ROLE_BINDINGS,
    field,
    nameOf: ({ role, id }) => `${role}, id ${id}`,
    isExempt: isParked,
  };
  return { contents: "role bindings", children: [bindings] };
}
