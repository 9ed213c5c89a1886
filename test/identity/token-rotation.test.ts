import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { localUser } from "../support/blocks";
import { CREATE_FIRST, deployed } from "../support/people";
import { until } from "../support/process";
import { expectOneError, ref, type Workspace } from "../support/workspace";

const blocks = (token: object, more = {}) => ({
  ...localUser("ci", "admin"),
  "astra_token.ci": { user_id: ref("astra_user.ci.id"), name: "deploy", value_file: "ci.token", ...token },
  ...more,
});

/** As the docs advise: the value moves to a secret store. */
function useNewToken(workspace: Workspace) {
  const file = join(workspace.dir, "ci.token");
  workspace.env.ASTRA_TOKEN = readFileSync(file, "utf8");
  rmSync(file);
}

test("adding a version keeps a token, and changing it rotates the token, even the one in use", async () => {
  const workspace = await deployed(blocks({}));
  const { astra } = workspace;
  const idNow = () => astra.one("token", { name: "deploy" }).id;
  const first = idNow();
  useNewToken(workspace);
  await workspace.apply(blocks({ version: 0 }));
  expect(astra.takeWrites()).toEqual([]);

  for (const [token, ...args] of [[{ version: 1 }], [{ version: 0 }, "-replace=astra_token.ci"]] as const)
    expectOneError(
      await workspace.tryApply(blocks(token), ...args),
      "The token deploy is the one in use",
      "create_before_destroy",
    );
  expect(astra.takeWrites()).toEqual([]);

  // The second user is created only once the old token is gone, so the run must go on with the new one.
  astra.sim.inject({
    method: "POST",
    path: /users$/,
    status: 429,
    run: () => until(() => astra.all("token", { id: first }).length === 0),
  });
  const late = { "astra_user.late": { email: "late@example.com" } };
  await workspace.apply(blocks({ version: 1, ...CREATE_FIRST }, late));
  const writes = astra
    .takeWrites()
    .map(({ method, path }) => `${method} ${/tokens/.test(path) ? "token" : "user"}`);
  expect(writes.slice(writes.indexOf("DELETE token"))).toContain("POST user");
  expect(idNow()).not.toBe(first);
  useNewToken(workspace);
  await workspace.expectNoChanges();
});
