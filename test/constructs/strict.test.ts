// What an app that runs without type checks can get wrong.
import { App, TerraformStack } from "cdktf";
import * as library from "../../lib";
import { synth } from "../support/app";

const astra: any = library;
const { AstraProvider, Namespace, Role, Secret, User } = astra;
const teams: any = {};
const jo = (stack: any, props = {}) => new User(stack, "jo", { email: "jo@example.com", ...props });
const ldap = (stack: any, props = {}) =>
  new astra.LdapSetting(stack, "ldap", {
    connectionHost: "a",
    userBaseDn: "DC=a",
    groupBaseDn: "DC=a",
    bind: { dn: "svc", password: Secret.fromEnv("A") },
    ...props,
  });
const newStack = () => new TerraformStack(new App(), "main");
const warningsIn = (stack: TerraformStack) =>
  stack.node
    .findAll()
    .flatMap(({ node }) => node.metadata.filter(({ type }) => type.endsWith("warn")).map(({ data }) => data));

test.each<[string, (stack: any) => unknown]>([
  [
    "namespaces is undefined, which grants the whole",
    (it) => jo(it).grant(Role.MEMBER, { namespaces: teams.typo }),
  ],
  ["roleConstraints is undefined", (it) => jo(it).grant(Role.VIEWER, { roleConstraints: null })],
  ["second argument is undefined", (it) => jo(it).grant(Role.VIEWER, teams.typo)],
  ['"enable" is not a prop, so it has no effect. Did you mean "enabled"?', (it) => jo(it, { enable: false })],
  ['Did you mean "firstName"?', (it) => jo(it, { first_name: "Jo" })],
  ["enabled is undefined, which lets the user log in", (it) => jo(it, { enabled: teams.typo })],
  ['"password.verison" is not a prop', (it) => jo(it, { password: Secret.fromEnv("A", { verison: 2 }) })],
  ['"timeouts.creat" is not a prop', (it) => ldap(it, { timeouts: { creat: "1m" } })],
  [
    'Did you mean "contents"?',
    (it) => jo(it).grant(Role.VIEWER, { namespaces: [Namespace.all({ content: false })] }),
  ],
  ['Did you mean "authProvider"?', (it) => new astra.DataAstraUsers(it, "all", { authprovider: "ldap" })],
  [
    "email is undefined, which matches any",
    (it) => new astra.DataAstraUsers(it, "all", { email: teams.typo }),
  ],
  ["perhaps for another account", (it) => new AstraProvider(it, "b", { alias: "b", accountId: teams.typo })],
  [
    "default provider's account",
    (it) => [new AstraProvider(it, "b", { alias: "b" }), jo(it, { provider: teams.typo })],
  ],
])("a warning, and with strict an error: %s", (message, build) => {
  const stack = newStack();
  new AstraProvider(stack, "astra");
  build(stack);
  expect(warningsIn(stack)).toEqual([expect.stringContaining(message)]);
  expect(() => new AstraProvider(stack, "late", { alias: "late", strict: true })).toThrow(message);
  expect(() => synth(build)).toThrow(message);
});

test("every construct notices an unknown prop", () => {
  const constructs = Object.values<any>(astra).filter((it) => it.tfResourceType);
  expect(constructs.length).toBeGreaterThan(30);
  for (const construct of constructs)
    expect(() => synth((stack) => new construct(stack, "it", { nonsense: 1 }))).toThrow(/"nonsense" is not/);
});

test("an undefined that widens nothing, and a type that Terraform converts, are no slips", () => {
  const { json } = synth((stack) => {
    jo(stack, { firstName: undefined, provider: undefined, phone: 5, enabled: "false" }).grant(Role.ADMIN, {
      namespaces: undefined,
    });
    ldap(stack, { port: "636" })
      .addGroup("eng", { dn: "CN=a" })
      .grant(Role.VIEWER, { namespaces: undefined, roleConstraints: [] });
  });
  expect(json.resource.astra_user.jo).toMatchObject({ phone: 5, enabled: "false" });
});

test.each<[string, (stack: any) => unknown]>([
  [
    "namespaces must be a list, in [ ], but is a string",
    (it) => jo(it).grant(Role.MEMBER, { namespaces: "web" }),
  ],
  ["namespaces[1] is undefined", (it) => jo(it).grant(Role.MEMBER, { namespaces: ["web", teams.typo] })],
  [
    "role is required, but is undefined. Use one of: Role.VIEWER, Role.MEMBER",
    (it) => jo(it).grant(Role.Member),
  ],
  ['Did you mean "namespaces"?', (it) => jo(it).grant(Role.MEMBER, { namespace: ["web"] })],
  ["enabled must be true or false", (it) => jo(it, { enabled: "no" })],
  ["ldapSetting must be a construct", (it) => jo(it, { ldapSetting: "ldap" })],
  ["props must be an object, but is undefined", (it) => new User(it, "jo")],
  ["byLabel: value must be text", () => Namespace.byLabel("team", teams.typo)],
  [
    "contents must be true or false",
    (it) => jo(it).grant(Role.VIEWER, { namespaces: [Namespace.all({ contents: "false" })] }),
  ],
  [
    'main/ldap: userSearchFilter: "(objectGUID=" is not an LDAP filter',
    (it) => ldap(it, { userSearchFilter: "(objectGUID=" }),
  ],
  ['main/jo: email: "jo@example,com" is not', (it) => jo(it, { email: "jo@example,com" })],
  [
    "preflight needs a password",
    (it) => ldap(it, { bind: undefined, credential: { id: "a" }, preflight: true }),
  ],
])("always an error: %s", (message, build) => {
  const stack = newStack();
  expect(() => (build(stack), stack.runAllValidations())).toThrow(message);
});

test("a flawed value passes where it is imported", () => {
  const stack = newStack();
  new AstraProvider(stack, "astra");
  const user = jo(stack, { email: "jo@example,com" });
  // The first import of a stack also checks the engine's version.
  new User(stack, "first", { email: "a@b" }).importFrom("a@b");
  user.importFrom("jo@example,com");
  expect(user.node.validate()).toEqual([]);
});
