// Astra deletes the role bindings of a user or group along with them, whichever stack holds those bindings.
import { ldapOnly, localUser } from "../support/blocks";
import { deployed, JO } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, ref } from "../support/workspace";

const GROUP = {
  "astra_group.eng": { auth_id: "CN=eng" },
  "astra_role_binding.eng": { group_id: ref("astra_group.eng.id"), role: "viewer" },
};

describe.each([
  ["user", "astra_user.jo", localUser("jo", "viewer"), { email: JO }],
  ["group", "astra_group.eng", GROUP, {}],
])("a %s", (kind, address, blocks, which) => {
  test("takes along only the role bindings that the plan named", async () => {
    const workspace = await deployed({ ...ldapOnly(), ...blocks });
    const { astra } = workspace;
    const bindByHand = (role: string) => astra.bind(astra.one(kind, which), role);

    const first = await bindByHand("member");
    const replacement = await workspace.plan(undefined, `-replace=${address}`);
    expect(replacement.text).toMatch(new RegExp(`The role bindings of the ${kind} .*member, id ${first.id}`));
    const late = await bindByHand("admin");
    astra.takeWrites();
    expectOneError(await workspace.applySaved(), "more than the plan named", `admin, id ${late.id}`);
    expect(astra.takeWrites()).toEqual([]);

    expect((await workspace.plan(ldapOnly())).text).toMatch(`admin, id ${late.id}`);
    const later = await bindByHand("owner");
    expectOneError(await workspace.applySaved(), "more than the plan named", `owner, id ${later.id}`);
    expect(astra.all(kind, which)).toHaveLength(1);

    expect(succeeded(await workspace.tryApply()).text).toMatch(`owner, id ${later.id}`);
    expect(astra.all(kind, which)).toEqual([]);
  });
});

test("a user whose tokens cannot be listed is deleted only if the plan said so", async () => {
  const workspace = await deployed({ "astra_user.jo": { email: JO } });
  const { astra, sim } = workspace;
  await workspace.plan({});
  sim.inject({ method: "GET", path: "tokens", status: 403, times: Infinity });
  expectOneError(await workspace.applySaved(), "more than the plan named", "does not let this token list");
  expect(astra.emails()).toContain(JO);

  expect((await workspace.apply()).text).toMatch("does not let this token list");
  expect(astra.emails()).not.toContain(JO);
});
