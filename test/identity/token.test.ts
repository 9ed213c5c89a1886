import { localUser } from "../support/blocks";
import { describeLifecycle } from "../support/lifecycle";
import { ref, Workspace } from "../support/workspace";

const user = (astra: any, name: string) => astra.one("user", { email: `${name}@example.com` }).id;

describeLifecycle({
  type: "astra_token",
  kind: "token",
  prepare: ({ astra }) =>
    Promise.all(["ci", "jo"].map((name) => astra.addUser(`${name}@example.com`, "viewer"))),
  initial: (astra) => ({ user_id: user(astra, "ci"), name: "nightly" }),
  created: (astra) => ({ name: "nightly", userID: user(astra, "ci") }),
  steps: [
    { set: { name: "weekly" }, server: { name: "weekly" } },
    {
      set: (astra) => ({ user_id: user(astra, "jo") }),
      server: (astra) => ({ userID: user(astra, "jo") }),
      replaces: true,
    },
  ],
  testedElsewhere: ["value_file", "version"],
  outside: {
    change: (astra, item) => astra.put("token", item, { name: "other" }),
    attribute: "name",
    becomes: "other",
  },
  importKey: "jo@example.com/weekly",
});

test("the value works, survives a refresh, is never printed, and follows its user", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const status = async () =>
    (
      await astra.fetch("GET", "core/v1/users", undefined, {
        authorization: `Bearer ${workspace.state()["astra_token.it"].token}`,
      })
    ).status;
  await workspace.apply({
    ...localUser("ci", "viewer"),
    "astra_token.it": { user_id: ref("astra_user.ci.id"), name: "nightly" },
  });
  await workspace.apply();
  expect(await status()).toBe(200);
  expect((await workspace.plan(undefined, "-destroy")).text).not.toContain(
    workspace.state()["astra_token.it"].token,
  );

  await astra.delete("user", astra.one("user", { email: "ci@example.com" }));
  expect(await status()).toBe(401);
  await workspace.apply();
  expect(await status()).toBe(200);
});
