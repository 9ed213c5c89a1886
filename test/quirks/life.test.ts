import { QUIRK_NAMES } from "../../lib/simulator";
import {
  deployedAccount,
  EMPTY_ACCOUNT,
  enterStack,
  mainExampleSummary,
  runApp,
  useExample,
} from "../support/app";
import { Workspace } from "../support/workspace";

test("the main example's life, on the oldest release with every quirk", async () => {
  // Under lagging-reads, each command would have to wait for the last one's writes to show.
  const quirks = QUIRK_NAMES.filter((name) => name !== "lagging-reads");
  const workspace = await Workspace.create({ quirks, release: "22.11", pageSize: 1 });
  useExample(workspace);
  await runApp(workspace);
  await enterStack(workspace, "astra");
  expect((await workspace.apply()).text).toMatch('A cloud named "private" will be created');
  expect(mainExampleSummary(workspace)).toEqual(deployedAccount());
  await workspace.expectNoChanges();
  expect(
    (await workspace.cli("drift", "--unmanaged", "--ignore", "owner@example.com", "--dir", workspace.cwd))
      .code,
  ).toBe(0);

  Object.assign(workspace.env, { LDAP_HOST: "ad2.example.com", ALLOW_LDAP_RESET: "true" });
  await runApp(workspace);
  await workspace.apply();
  expect(mainExampleSummary(workspace)).toEqual(deployedAccount("ad2.example.com"));
  await workspace.destroy();
  expect(mainExampleSummary(workspace)).toEqual(EMPTY_ACCOUNT);
});
