import { z } from "zod";
import { NIL_UUID } from "../../core/account";
import { invalidField, keepFixed, Problem } from "../../core/problem";
import { FULL_QUERY } from "../../core/query";
import { mount, requireParent, uuid, type Api } from "../../core/rest";

const CONSTRAINT = /^(\*|namespaces:(\*|id='[0-9a-f-]{36}'|kubernetesLabels='[^'=]+=[^']*')(\.\*)?)$/;

const fields = {
  role: z.enum(["viewer", "member", "admin", "owner"]),
  userID: uuid.optional(),
  groupID: uuid.optional(),
  roleConstraints: z
    .array(z.string().regex(CONSTRAINT))
    .refine((entries) => new Set(entries).size === entries.length, "Entries must be unique")
    .optional(),
};

function requireConstrainable(role: string, constraints: string[] | undefined): void {
  if (["admin", "owner"].includes(role) && constraints && constraints.join() !== "*") {
    throw invalidField("roleConstraints", "can limit only members and viewers");
  }
}

export function roleBindings(api: Api): void {
  const { account } = api;
  const table = account.defineTable("roleBinding", ["1.0", "1.1"]);
  mount(api, {
    paths: ["core/v1/roleBindings", "core/v1/users/:user/roleBindings", "core/v1/groups/:group/roleBindings"],
    table,
    query: FULL_QUERY,
    scope({ user, group }) {
      if (user) return { userID: requireParent(account, "user", user).id };
      return group ? { groupID: requireParent(account, "group", group).id } : {};
    },
    show: (it) =>
      account.quirks.has("omits-empty-constraints") && String(it.roleConstraints) === ""
        ? { ...it, roleConstraints: undefined }
        : it,
    post: { ...fields, accountID: uuid },
    create({ accountID, role, roleConstraints, ...body }, params) {
      const { userID = params.user ?? NIL_UUID, groupID = params.group ?? NIL_UUID } = body;
      if (accountID !== account.id) throw invalidField("accountID", "must match the URL");
      if ((userID === NIL_UUID) === (groupID === NIL_UUID))
        throw invalidField("userID", "or groupID is needed, not both");
      const principalType = userID === NIL_UUID ? "group" : "user";
      if (!account.table(principalType).has(principalType === "user" ? userID : groupID)) {
        throw invalidField(`${principalType}ID`, "does not exist");
      }
      if (account.quirks.has("one-binding") && table.where({ userID, groupID }).length > 0)
        throw new Problem(409, 10, "The principal has a role binding.");
      requireConstrainable(role, roleConstraints);
      return { accountID, role, userID, groupID, principalType, roleConstraints: roleConstraints ?? ["*"] };
    },
    put: { ...fields, accountID: uuid.optional(), principalType: z.string().optional() },
    update(binding, body) {
      keepFixed(account, binding, body, ["accountID", "userID", "groupID"]);
      requireConstrainable(body.role, body.roleConstraints);
      Object.assign(binding, {
        role: body.role,
        roleConstraints: body.roleConstraints ?? binding.roleConstraints,
      });
    },
    remove({ id, userID }) {
      table.delete(id);
      const user = account.table("user").get(String(userID));
      if (user && user.authProvider !== "ldap" && table.where({ userID }).length === 0)
        account.deleteUser(user.id);
    },
  });
}
