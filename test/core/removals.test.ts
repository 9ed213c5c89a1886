// Engines differ in whether they refresh a removed block before they plan its destruction. The outcome must not.
import { OWNER_EMAIL } from "../../lib/simulator";
import { bind, ldapOnly, ldapSteps, localUser } from "../support/blocks";
import { demoteFirstOwner, deployed, JO, PASSWORD, rolesOf } from "../support/people";
import { expectOneError } from "../support/workspace";

const CREDENTIAL_ONLY = { "astra_credential.bind": bind };

describe.each([[[]], [["-refresh=false"]]])("removing a block, with the flags %j,", (flags) => {
  test("disables LDAP, or resets it with allow_reset", async () => {
    const workspace = await deployed(ldapOnly());
    const { astra } = workspace;
    expect((await workspace.apply(CREDENTIAL_ONLY, ...flags)).text).toMatch("LDAP will be disabled");
    expect(ldapSteps(astra.takeWrites())).toEqual(["disable ad.example.com"]);

    await workspace.apply(ldapOnly({ allow_reset: true }));
    await astra.addUser(JO, "viewer", { authProvider: "ldap" });
    expect((await workspace.apply(CREDENTIAL_ONLY, ...flags)).text).toMatch("LDAP will be reset");
    expect([astra.ldap.currentConfig.connectionHost, astra.emails()]).toEqual(["", [OWNER_EMAIL]]);
  });

  test("deletes a user through delete_user, but never takes the last owner's role", async () => {
    const owner = localUser("jo", "owner", PASSWORD);
    const sam = localUser("sam", "viewer", {}, { delete_user: true });
    const workspace = await deployed({ ...owner, ...sam });
    const { astra } = workspace;
    await demoteFirstOwner(astra);
    const ownerless = { ...owner, ...sam, "astra_role_binding.jo": undefined };
    expectOneError(await workspace.tryPlan(ownerless, ...flags), "would lose its last owner");

    await workspace.apply({ ...owner, ...sam, "astra_role_binding.sam": undefined }, ...flags);
    expect([astra.emails(), rolesOf(astra, JO)]).toEqual([[JO, OWNER_EMAIL], ["owner *"]]);
  });
});

test("a host that was changed by hand and accepted is no sign of another setting", async () => {
  const workspace = await deployed(ldapOnly());
  const { astra } = workspace;
  await astra.pointLdapAt("ad2.example.com");
  astra.ldap.metadata.labels = [];
  await workspace.apply(ldapOnly({ connection_host: "ad2.example.com" }));
  await workspace.apply(CREDENTIAL_ONLY);
  expect(astra.ldap.currentConfig.isEnabled).toBe("false");
});
