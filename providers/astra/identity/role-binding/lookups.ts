import { set, string } from "../../../plugin/schema";
import { isMarkedAsParked, ROLE_BINDINGS, type RoleBinding } from "../../api/wire/identity";
import { field, idField, listSource, type Listing } from "../../core/define/data-source";
import { checkRole } from "../../inputs/roles";

const listing: Listing<RoleBinding> = {
  kind: ROLE_BINDINGS,
  describe: (it) => it.role,
  exists: (it) => !isMarkedAsParked(it),
  fields: {
    role: {
      ...field(string, "`viewer`, `member`, `admin` or `owner`.", (it: RoleBinding) => it.role),
      check: checkRole,
    },
    user_id: idField("The user who has the role.", (it) => it.userID),
    group_id: idField("The group that has the role.", (it) => it.groupID),
    role_constraints: field(set(string), "What the role can reach.", (it) => it.roleConstraints),
  },
};

export const roleBindings = listSource(listing, {
  name: "astra_role_bindings",
  description: "Who has which role.",
  filters: ["role", "user_id", "group_id"],
  example: 'role = "owner"',
});
