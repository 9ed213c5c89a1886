import { existsSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { checkValueFile } from "../../providers/astra/identity/token/value-file";
import { scratchFolder, succeeded, writeFiles } from "../support/process";
import { expectOneError, Workspace } from "../support/workspace";

async function withUser() {
  const workspace = await Workspace.create();
  const { id } = await workspace.astra.addUser("ci@example.com", "admin");
  workspace.astra.takeWrites();
  const token = (value_file?: string, name = "nightly") => ({ user_id: id, name, value_file });
  return {
    workspace,
    astra: workspace.astra,
    token,
    ownTokens: () => workspace.astra.all("token", { userID: id }),
  };
}

test("the value goes to a private file and nowhere else, and a missing file is no drift", async () => {
  const { workspace, astra, token, ownTokens } = await withUser();
  const file = join(workspace.dir, "ci.token");
  const status = async (value: string) =>
    (await astra.fetch("GET", "core/v1/users", undefined, { authorization: `Bearer ${value}` })).status;
  await workspace.apply({ "astra_token.it": token() });
  const inState = workspace.state()["astra_token.it"].token;

  workspace.files({ "ci.token": "" });
  const plan = await workspace.plan({ "astra_token.it": token("ci.token") });
  expect(plan.actions).toEqual({ "astra_token.it": "delete+create" });
  expect(plan.text).toMatch("A token's file will be overwritten");
  const applied = succeeded(await workspace.applySaved());
  const value = readFileSync(file, "utf8");
  expect([await status(value), await status(inState), statSync(file).mode & 0o777]).toEqual([
    200, 401, 0o600,
  ]);
  expect(workspace.state()["astra_token.it"].token).toBeNull();
  expect(applied.text + readFileSync(join(workspace.dir, "terraform.tfstate"), "utf8")).not.toContain(value);

  const asCi = new Workspace(astra).files({
    "terraform.tfstate": readFileSync(join(workspace.dir, "terraform.tfstate")),
    "ci.token": value,
  });
  asCi.env.ASTRA_TOKEN = value;
  expect((await asCi.plan({})).text).toMatch("It deletes the token nightly, which is the one in use");

  await workspace.apply(undefined, "-replace=astra_token.it");
  expect([await status(value), await status(readFileSync(file, "utf8"))]).toEqual([401, 200]);

  rmSync(file);
  await workspace.expectNoChanges();
  await workspace.apply({ "astra_token.it": token("ci.token", "renamed") });
  expect([existsSync(file), ownTokens().map(({ name }) => name)]).toEqual([false, ["renamed"]]);
});

test("a place that cannot be used fails the plan, and a review only warns of a missing folder", async () => {
  const { workspace, astra, token } = await withUser();
  expectOneError(await workspace.tryApply({ "astra_token.it": token("out/ci.token") }), "mkdir -p");
  succeeded(await workspace.cli("review", "--dir", "."));
  const twins = { "astra_token.a": token("ci.token", "a"), "astra_token.b": token("./ci.token", "b") };
  expectOneError(await workspace.tryApply(twins), "Two tokens have the value_file");
  expect(astra.takeWrites()).toEqual([]);
});

test("if the write fails the token is deleted, and if that fails too it stays in state", async () => {
  const { workspace, token, ownTokens } = await withUser();
  const folder = join(workspace.dir, "out");
  function failTheWrite() {
    mkdirSync(folder);
    workspace.sim.inject({ method: "POST", run: () => rmSync(folder, { recursive: true }) });
  }
  failTheWrite();
  expectOneError(await workspace.tryApply({ "astra_token.it": token("out/ci.token") }), "was deleted again");
  expect([ownTokens(), workspace.state()]).toEqual([[], {}]);

  failTheWrite();
  workspace.sim.inject({ method: "DELETE", status: 403 });
  expectOneError(await workspace.tryApply(), "the next apply replaces it");
  expect(workspace.state()["astra_token.it"]).toMatchObject({ id: ownTokens()[0].id, token: null });
  mkdirSync(folder);
  await workspace.apply();
  expect([ownTokens().length, existsSync(join(folder, "ci.token"))]).toEqual([1, true]);
});

test.each([
  ["main.tf", "holds something other than a token"],
  ["folder", "is a folder, link or device"],
  ["link", "is a folder, link or device"],
  ["new/", "is a folder, link or device"],
  ["main.tf/token", "cannot be written to"],
])("%s is refused", (name, message) => {
  const folder = scratchFolder();
  writeFiles(folder, { "main.tf": 'provider "astra" {}\n', "folder/empty": "" });
  symlinkSync("folder/empty", join(folder, "link"));
  expect(() => checkValueFile(`${folder}/${name}`)).toThrow(message);
});
