// The prediction by itself, on plans and accounts that are written out here. It needs no engine and no server.
import { randomUUID } from "node:crypto";
import { Names } from "../../lib/cli/account/names";
import { scopeOf } from "../../lib/cli/predict/access";
import { predict } from "../../lib/cli/predict/prediction";
import { planJson } from "../../lib/cli/terraform/plan-json";
import { PlannedStack } from "../../lib/cli/terraform/planned-stack";
import { PROVIDER_ADDRESS } from "../../lib/install/package";
import { GROUPS, ROLE_BINDINGS, USERS } from "../../providers/astra/api/wire/identity";
import { Inventory } from "../../providers/astra/core/catalog/inventory";

const ACCOUNT = randomUUID();
const JO = { id: randomUUID(), email: "jo@example.com", authProvider: "local" };
const TEAM = { id: randomUUID(), authID: "cn=team" };
const BOUND = { id: randomUUID(), userID: JO.id, role: "admin", roleConstraints: ["*"] };
const STORED = { id: BOUND.id, user_id: JO.id, role: "admin", role_constraints: ["*"] };

/** Each side's users and grants. Without `bindings`, the account was not read. */
function sidesOf(type: string, change: object, bindings?: object[]) {
  const resource = {
    address: `${type}.it`,
    mode: "managed",
    type,
    name: "it",
    provider_name: PROVIDER_ADDRESS,
    change,
  };
  const plan = planJson.parse({
    format_version: "1.2",
    planned_values: {},
    resource_changes: [resource],
    configuration: { root_module: {} },
  });
  const stacks = [new PlannedStack({ folder: __dirname }, plan)];
  const inventory = new Inventory(ACCOUNT);
  const objects: [any, object[]][] = [
    [USERS, [JO]],
    [GROUPS, [TEAM]],
    [ROLE_BINDINGS, bindings ?? []],
  ];
  for (const [kind, items] of objects)
    inventory.add(
      kind,
      items.map((it) => kind.shape.parse(it)),
    );
  const read = {
    account: null,
    inventory,
    tokens: new Map(),
    parkedUsers: new Set<string>(),
    mayHideClusters: false,
  };
  const names = new Names(stacks, [inventory]);
  const live = new Map(bindings ? [[ACCOUNT, read]] : []);
  const { before, after } = predict(stacks, { live, names, accountOf: () => ACCOUNT, labelOf: () => null });
  const describe = ({ grants }: typeof before) =>
    grants.map((it) => `${it.holder.name} ${it.role} ${scopeOf(it, names)}`);
  return {
    before: describe(before),
    after: describe(after),
    joStays: after.withId(ACCOUNT, JO.id) !== undefined,
  };
}

test("delete_user takes a user whose only other binding is a hand-made viewer of nothing, as the provider does", () => {
  const removal = { actions: ["delete"], before: { ...STORED, delete_user: true } };
  const other = { id: randomUUID(), userID: JO.id, role: "viewer" };
  expect(sidesOf("astra_role_binding", removal, [BOUND, { ...other, roleConstraints: [] }]).joStays).toBe(
    false,
  );
  expect(sidesOf("astra_role_binding", removal, [BOUND, { ...other, roleConstraints: ["*"] }]).joStays).toBe(
    true,
  );
});

test("an update keeps what someone changed by hand after the plan", () => {
  const limited = ["namespaces:kubernetesLabels='team=a'.*"];
  const viewer = { ...STORED, role: "viewer" };
  const widening = { actions: ["update"], before: { ...viewer, role_constraints: limited }, after: viewer };
  expect(
    sidesOf("astra_role_binding", widening, [{ ...BOUND, role: "member", roleConstraints: limited }]),
  ).toMatchObject({
    before: ["jo@example.com member namespaces labelled team=a"],
    after: ["jo@example.com member everything"],
  });
});

test.each([[["create", "forget"]], [["forget", "create"]]])(
  "with %j the old binding stays, read or not",
  (actions) => {
    const after = { group_id: TEAM.id, role: "viewer", role_constraints: ["*"] };
    for (const bindings of [[BOUND], undefined])
      expect(
        sidesOf(
          "astra_role_binding",
          { actions, before: STORED, after, after_unknown: { id: true } },
          bindings,
        ).after,
      ).toEqual(["jo@example.com admin everything", "cn=team viewer everything"]);
  },
);

test("a group's new DN has every role that the group has, also one made by hand", () => {
  const renaming = {
    actions: ["update"],
    before: { id: TEAM.id, auth_id: "CN=Team" },
    after: { id: TEAM.id, auth_id: "CN=Other" },
  };
  expect(
    sidesOf("astra_group", renaming, [{ id: randomUUID(), groupID: TEAM.id, role: "owner" }]),
  ).toMatchObject({
    before: ["CN=Team owner everything"],
    after: ["CN=Other owner everything"],
  });
});

test("a binding for a user whom the plan does not show is a grant all the same", () => {
  const create = {
    actions: ["create"],
    after: { role: "owner" },
    after_unknown: { id: true, user_id: true, role_constraints: true },
  };
  expect(sidesOf("astra_role_binding", create, []).after).toEqual([
    "(known after apply) owner (known after apply)",
  ]);
});
