import { describeLifecycle } from "../support/lifecycle";
import { passwordOf } from "../support/people";
import { expectOneError, SECRETS, Workspace } from "../support/workspace";

const address = {
  street_address1: "1 Main St",
  locality: "Springfield",
  region: "IL",
  postal_code: "62701",
  country: "US",
};
const wireAddress = {
  streetAddress1: "1 Main St",
  streetAddress2: "",
  addressLocality: "Springfield",
  addressRegion: "IL",
  postalCode: "62701",
  addressCountry: "US",
};
const noAddress = Object.fromEntries(Object.keys(wireAddress).map((name) => [name, ""]));

describeLifecycle({
  type: "astra_user",
  kind: "user",
  prepare: ({ astra }) => astra.pointLdapAt("ad.example.com"),
  initial: { email: "Jo@Example.com", first_name: "Jo", password: { env: "JO_PASSWORD" } },
  created: { email: "Jo@Example.com", firstName: "Jo", authProvider: "local", isEnabled: "true" },
  checkCreated: (astra, user) => expect(passwordOf(astra, user.email)).toBe(SECRETS.JO_PASSWORD),
  steps: [
    {
      set: { last_name: "O'Brien", company_name: "Example", phone: "555-0100" },
      server: { lastName: "O'Brien", companyName: "Example", phone: "555-0100" },
    },
    { set: { postal_address: address }, server: { postalAddress: wireAddress } },
    { set: { enabled: false }, server: { isEnabled: "false" } },
    {
      set: { email: "jo+new@example.com", first_name: "Joanna" },
      server: { email: "jo+new@example.com", authID: "jo+new@example.com", firstName: "Joanna" },
    },
    {
      set: { password: { env: "OTHER_PASSWORD", version: 2 }, require_password_change: true },
      check: (astra, user) =>
        expect([passwordOf(astra, user.email), passwordOf(astra, user.email, "change")]).toEqual([
          SECRETS.OTHER_PASSWORD,
          "true",
        ]),
    },
    {
      set: { password: undefined, first_password_seed: { env: "NOT_SET" } },
      check: (astra, user) => expect(passwordOf(astra, user.email)).toBe(SECRETS.OTHER_PASSWORD),
    },
    {
      set: {
        first_name: undefined,
        last_name: undefined,
        company_name: undefined,
        phone: undefined,
        postal_address: undefined,
        enabled: undefined,
        first_password_seed: undefined,
        require_password_change: undefined,
      },
      server: {
        firstName: "",
        lastName: "",
        companyName: "",
        phone: "",
        postalAddress: noAddress,
        isEnabled: "true",
      },
      check: (astra, user) => expect(passwordOf(astra, user.email)).toBe(SECRETS.OTHER_PASSWORD),
    },
    {
      set: (astra) => ({
        auth_provider: "ldap",
        auth_id: "CN=Jo,DC=example,DC=com",
        ldap_setting_id: astra.ldap.id,
      }),
      server: { authProvider: "ldap", authID: "CN=Jo,DC=example,DC=com" },
      replaces: true,
    },
    {
      set: { auth_id: "CN=Joanna,DC=example,DC=com" },
      server: { authID: "CN=Joanna,DC=example,DC=com" },
      replaces: true,
    },
  ],
  outside: {
    change: (astra, user) => astra.put("user", user, { isEnabled: "false" }),
    attribute: "enabled",
    becomes: false,
  },
  importKey: "JO+NEW@example.com",
});

test("an imported password is left alone until it gets a version, and the plan then says so", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const user = await astra.addUser("jo@example.com", "viewer");
  await astra.addCredential(user.id, { cleartext: "chosen-by-the-user", change: "false" }, "passwordHash");
  const jo = (password: object) => ({ "astra_user.jo": { email: "jo@example.com", password } });

  await workspace.configure(jo({ env: "NOT_SET" }), { import: [{ to: "astra_user.jo", id: user.id }] });
  expect((await workspace.apply()).text).not.toMatch("will be replaced");
  expect(passwordOf(astra, user.email)).toBe("chosen-by-the-user");

  workspace.forgetState();
  await workspace.configure(jo({ env: "JO_PASSWORD", version: 1 }), {
    import: [{ to: "astra_user.jo", id: user.id }],
  });
  expect((await workspace.plan()).text).toMatch(
    /The password of jo@example.com will be replaced.*remove version from password/,
  );
  await workspace.applySaved();
  expect(passwordOf(astra, user.email)).toBe(SECRETS.JO_PASSWORD);

  expectOneError(
    await workspace.tryApply(jo({ env: "JO_PASSWORD", version: 2 })),
    "differ from the current one",
  );
  expect(workspace.state()["astra_user.jo"].password.version).toBe(1);
});

test("a user created disabled is disabled before the password is set", async () => {
  const workspace = await Workspace.create();
  await workspace.apply({
    "astra_user.jo": { email: "jo@example.com", enabled: false, password: { env: "JO_PASSWORD" } },
  });
  expect(workspace.astra.takeWrites().map(({ method, path }) => `${method} ${path.split("/")[2]}`)).toEqual([
    "POST users",
    "PUT users",
    "POST credentials",
  ]);
  expect(workspace.astra.one("user", { email: "jo@example.com" }).isEnabled).toBe("false");
});
