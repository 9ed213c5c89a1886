// An attribute that the recovery file lacks is lost when `restore` brings an object back.
import { typeNamed } from "../../providers/astra/catalog";
import { recordPrincipals, recoveryShape } from "../../providers/astra/identity/ldap/recovery-format";
import { isInput } from "../../providers/plugin/schema";

const metadata = { labels: [{ name: "team", value: "web" }] };
const principals: any = {
  users: [
    {
      id: "jo",
      email: "jo@example.com",
      authID: "cn=jo",
      isEnabled: true,
      firstName: "Jo",
      lastName: "Ng",
      companyName: "Example",
      phone: "1",
      postalAddress: { postalCode: "100" },
      metadata,
    },
  ],
  groups: [{ id: "web", authID: "cn=web", name: "Web", metadata }],
  bindings: [{ id: "role", userID: "jo", role: "member", roleConstraints: ["*"], metadata }],
};
const { users, groups } = recordPrincipals(principals, new Set());
const [user] = recoveryShape.shape.users.parse(users);
const [group] = recoveryShape.shape.groups.parse(groups);

/** For each argument: its value in the file, or why the file needs none. */
const ONLY_IN_STATE = "Astra does not store it";
const RECORDED = {
  astra_user: {
    email: user.email,
    auth_id: user.authID,
    enabled: user.enabled,
    first_name: user.profile.firstName,
    last_name: user.profile.lastName,
    company_name: user.profile.companyName,
    phone: user.profile.phone,
    postal_address: user.profile.postalAddress?.postalCode,
    labels: user.labels.team,
    auth_provider: "every user in the file is an LDAP user",
    password: "an LDAP user has none",
    first_password_seed: "an LDAP user has no password",
    require_password_change: "an LDAP user has no password",
    ldap_setting_id: ONLY_IN_STATE,
  },
  astra_group: {
    auth_id: group.authID,
    name: group.name,
    labels: group.labels.team,
    ldap_setting_id: ONLY_IN_STATE,
  },
  astra_role_binding: {
    role: user.bindings[0].role,
    role_constraints: user.bindings[0].roleConstraints[0],
    labels: user.bindings[0].labels.team,
    user_id: "the binding stands under its user",
    group_id: "the binding stands under its group",
    delete_user: ONLY_IN_STATE,
  },
};

test.each(Object.entries(RECORDED))("the recovery file has every argument of %s", (type, recorded) => {
  const { schema } = typeNamed(type)!;
  const inputs = Object.keys(schema).filter((name) => isInput(schema[name]!));
  expect(inputs.filter((name) => !(recorded as any)[name])).toEqual([]);
});
