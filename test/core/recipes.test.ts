// The recipes of docs/refactoring.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Construct } from "constructs";
import { LdapSetting, ManagedCluster, Role, Secret, User } from "../../lib";
import { OWNER_EMAIL } from "../../lib/simulator";
import { ROOT } from "../../scripts/engine";
import { cdktf, synth, useProject, useStack } from "../support/app";
import { kubeconfig } from "../support/astra";
import { demoteFirstOwner, JO, rolesOf } from "../support/people";
import { succeeded } from "../support/process";
import { expectOneError, Workspace } from "../support/workspace";

const password = Secret.fromEnv("JO_PASSWORD");
const jo = (scope: Construct, id = "jo") => new User(scope, id, { email: JO, password });

async function deploy(workspace: Workspace, build: Parameters<typeof useStack>[1], hcl = false) {
  await useStack(workspace, build, hcl);
  workspace.astra.takeWrites();
  return { ...(await workspace.apply()), writes: workspace.astra.takeWrites() };
}

test.each([false, true])(
  "rename and nest move every child, and write nothing (HCL output: %s)",
  async (hcl) => {
    const workspace = await Workspace.create();
    workspace.files({ "kubeconfigs/prod.yaml": JSON.stringify(kubeconfig("prod")) });
    await workspace.astra.addUser("guest@example.com");
    const build = (moved: boolean) => (stack: Construct) => {
      const scope = moved ? new Construct(stack, "platform") : stack;
      const from = <T extends { movedFrom(path: string): T }>(it: T, path: string) =>
        moved ? it.movedFrom(path) : it;
      const prod = from(
        new ManagedCluster(scope, "prod", { kubeconfig: Secret.fromFile("kubeconfigs/prod.yaml") }),
        "main/prod",
      );
      from(jo(stack, moved ? "joanna" : "jo"), "jo").grant(Role.VIEWER, {
        namespaces: [prod.namespace("web")],
      });
      from(User.fromEmail(scope, "guest", "guest@example.com"), "guest").grant(Role.ADMIN);
      const ldap = new LdapSetting(scope, "ldap", {
        connectionHost: "ad.example.com",
        secureMode: "LDAP",
        userBaseDn: "DC=a",
        groupBaseDn: "DC=a",
        bind: { dn: "svc", password },
        allowReset: true,
      });
      from(ldap, "ldap").addGroup("eng", { dn: "CN=eng" }).grant(Role.MEMBER);
    };
    await deploy(workspace, build(false), hcl);
    const { text, writes } = await deploy(workspace, build(true), hcl);
    expect(writes).toEqual([]);
    expect(text.match(/has moved to/g)).toHaveLength(10);
    expect(text).toMatch("0 added, 0 changed, 0 destroyed");
  },
);

test("several moves chain, and a path that is none, or still in use, is refused", () => {
  const { json } = synth((stack) => jo(stack, "third").movedFrom("first").movedFrom("second"));
  expect(json.moved).toEqual([
    { from: "astra_user.first", to: "astra_user.second" },
    { from: "astra_user.second", to: "astra_user.third" },
  ]);
  for (const path of ["", "a//b", "astra_user.jo", undefined as never])
    expect(() => synth((stack) => jo(stack).movedFrom(path))).toThrow("takes a construct's old path");
  expect(() => synth((stack) => [jo(stack), jo(stack, "new").movedFrom("jo")])).toThrow(
    '"jo", which still exists',
  );
});

test("a user moves to another stack, and the first stops managing them", async () => {
  const first = await Workspace.create();
  const second = new Workspace(first.astra);
  await deploy(first, (stack) => jo(stack).grant(Role.VIEWER));
  const imported = await deploy(second, (stack) => {
    const moved = jo(stack);
    moved.importFrom(JO);
    moved.grant(Role.VIEWER).importFrom(JO);
  });

  const [, addresses] = /terraform state rm (astra.*)/.exec(
    readFileSync(join(ROOT, "docs/refactoring.md"), "utf8"),
  )!;
  succeeded(await first.run("state", "rm", ...addresses!.split(" ")));
  const { writes } = await deploy(first, () => undefined);
  expect([...imported.writes, ...writes]).toEqual([]);
  expect(rolesOf(first.astra, JO)).toEqual(["viewer *"]);
  await second.expectNoChanges();
});

test("ownership is handed over in two deploys, and not in one", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const heir = (stack: Construct) =>
    new User(stack, "heir", { email: "heir@example.com", password }).grant(Role.OWNER);
  await deploy(workspace, (stack) => jo(stack).grant(Role.OWNER));
  await demoteFirstOwner(astra);
  await useStack(workspace, (stack) => [jo(stack).grant(Role.ADMIN), heir(stack)]);
  expectOneError(await workspace.tryApply(), "would lose its last owner");

  await deploy(workspace, (stack) => [jo(stack).grant(Role.OWNER), heir(stack)]);
  await deploy(workspace, heir);
  expect([astra.emails(), rolesOf(astra, "heir@example.com")]).toEqual([
    ["heir@example.com", OWNER_EMAIL],
    ["owner *"],
  ]);
});

test("offboarding ends access, deletes a user, or deletes one whom the stack only grants", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  await astra.addUser("guest@example.com");
  await deploy(workspace, (stack) => {
    jo(stack).grant(Role.ADMIN);
    User.fromEmail(stack, "guest", "guest@example.com").grant(Role.VIEWER, { deleteUser: true });
  });
  await deploy(workspace, (stack) => jo(stack));
  expect([astra.emails(), rolesOf(astra, JO), astra.all("credential").length]).toEqual([
    [JO, OWNER_EMAIL],
    ["viewer"],
    1,
  ]);
  await deploy(workspace, () => undefined);
  expect([astra.emails(), astra.all("roleBinding").length]).toEqual([[OWNER_EMAIL], 1]);
});

test("cdktf destroy gets past an unapplied edit in the way that the error says", async () => {
  const workspace = await Workspace.create();
  await deploy(workspace, (stack) => jo(stack));
  synth((stack) => new User(stack, "jo", { email: JO, password: Secret.fromEnv("NOT_SET") }), workspace.dir);
  useProject(workspace, "true");
  const destroy = () => cdktf(workspace, "destroy", "--skip-synth", "--auto-approve", "--no-color");
  const [variable] = /TF_CLI_ARGS_\w+/.exec((await destroy()).text)!;
  workspace.env[variable] = "-refresh=false";
  succeeded(await destroy());
  expect(workspace.astra.emails()).toEqual([OWNER_EMAIL]);
});
