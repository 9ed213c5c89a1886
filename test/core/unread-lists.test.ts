// A proxy's page is not Astra's answer, and a list that could not be read is not an empty one.
import { localUser } from "../support/blocks";
import { deployed, issueToken, JO } from "../support/people";
import { succeeded } from "../support/process";
import { bucket, deployedApp, S3 } from "../support/protection";
import { expectOneError, Workspace } from "../support/workspace";

const PAGE = { status: 404, body: "<html><title>Not Found</title></html>", times: Infinity };

test("a user stays while their tokens cannot be listed, at plan and at apply", async () => {
  const workspace = await deployed({ "astra_user.jo": { email: JO } });
  const { astra, sim } = workspace;
  succeeded(await workspace.tryPlan({}));
  await issueToken(astra, JO);
  sim.inject({ path: /tokens$/, ...PAGE });
  expectOneError(await workspace.applySaved(), "Could not list each token");
  expectOneError(await workspace.tryApply(), "Could not list each token");
  expect(astra.emails()).toContain(JO);
});

test("where Astra hides other users' tokens, the plan says that any may go", async () => {
  const workspace = await Workspace.create({ quirks: ["private-tokens"] });
  await workspace.apply(localUser("jo", "viewer"));
  expect((await workspace.apply({})).text).toMatch(
    /tokens of the user jo@example.com go with it.*any that they have/,
  );
  expect(workspace.astra.emails()).not.toContain(JO);
});

test("no list that a deletion rests on is taken for empty", async () => {
  const storage = { "astra_credential.s3": S3, "astra_bucket.it": bucket("backups") };
  const { workspace, astra, blocks } = await deployedApp({}, storage);
  const withoutApp = { "astra_managed_cluster.prod": blocks()["astra_managed_cluster.prod"], ...storage };
  const cases: [RegExp, object][] = [
    [/appBackups$/, { ...blocks(), "astra_bucket.it": undefined }],
    [/apps$/, { ...blocks(), "astra_bucket.it": undefined }],
    [/appSnaps$/, withoutApp],
    [/executionHooks$/, withoutApp],
    [/appMirrors$/, withoutApp],
  ];
  for (const [path, config] of cases)
    for (const reply of [PAGE, { status: 403, times: Infinity }]) {
      workspace.sim.clearFaults();
      workspace.sim.inject({ path, ...reply });
      expectOneError(await workspace.tryApply({ ...config }), "Could not list each");
    }
  expect(astra.takeWrites()).toEqual([]);
});

test.each(["OK", "{}", ""])(
  "a DELETE that gets 200 with the body %j counts only if the object is gone",
  async (body) => {
    const workspace = await deployed({ "astra_credential.s3": S3 });
    workspace.sim.inject({ method: "DELETE", status: 200, body });
    expectOneError(await workspace.tryApply({}), "Could not delete credential s3");
    workspace.sim.inject({ method: "DELETE", status: 200, body, afterEffect: true });
    await workspace.apply();
    expect(workspace.astra.all("credential")).toEqual([]);
  },
);

test("a listing that failed once is asked for again, so it fails only one removal", async () => {
  const names = ["a", "b", "c", "d", "e", "f", "g", "h"];
  const workspace = await deployed(Object.assign({}, ...names.map((name) => localUser(name, "admin"))));
  const { astra, sim } = workspace;
  await workspace.plan({});
  sim.inject({
    method: "GET",
    path: /roleBindings$/,
    match: ({ query }) => /role.eq..admin/.test(decodeURIComponent(query)),
    status: 400,
  });
  expectOneError(await workspace.applySaved(), "Could not list each role binding");
  expect(astra.emails()).toHaveLength(2);
});
