import { ENGINEERING } from "../support/blocks";
import { describeLifecycle } from "../support/lifecycle";

const limits = ["namespaces:*.*", "namespaces:kubernetesLabels='team=web'.*"];

describeLifecycle({
  type: "astra_role_binding",
  kind: "roleBinding",
  prepare: ({ astra }) =>
    Promise.all([
      astra.addUser("jo@example.com", undefined, { authProvider: "ldap" }),
      astra.addGroup(ENGINEERING),
    ]),
  initial: (astra) => ({ user_id: astra.one("user", { email: "jo@example.com" }).id, role: "viewer" }),
  created: { role: "viewer", roleConstraints: ["*"], principalType: "user" },
  steps: [
    { set: { role_constraints: limits }, server: { roleConstraints: limits } },
    { set: { role: "member" }, server: { role: "member" } },
    { set: { role_constraints: [] }, server: { roleConstraints: [] } },
    { set: { role_constraints: undefined }, server: { roleConstraints: ["*"] } },
    { set: { delete_user: true } },
    {
      set: (astra) => ({ delete_user: undefined, user_id: undefined, group_id: astra.one("group").id }),
      server: { principalType: "group", role: "member" },
      replaces: true,
    },
  ],
  outside: {
    change: (astra, binding) => astra.put("roleBinding", binding, { role: "owner" }),
    attribute: "role",
    becomes: "owner",
  },
  importKey: ENGINEERING,
});
