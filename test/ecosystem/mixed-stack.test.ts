import { chmodSync, cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { AfterChange, User } from "../../lib";
import { installNullProvider } from "../../scripts/engine";
import { deploy, useExample, useStack } from "../support/app";
import { testWithCondaForge } from "../support/process";
import { SECRETS, Workspace } from "../support/workspace";

async function withNullProvider() {
  const workspace = await Workspace.create();
  for (const registry of ["registry.terraform.io", "registry.opentofu.org"])
    cpSync(installNullProvider(), join(workspace.dir, ".terraform.d/plugins", registry, "hashicorp/null"), {
      recursive: true,
      dereference: true,
    });
  return workspace;
}

testWithCondaForge(
  "the first deploy of a stack with another provider works, and its command follows LDAP changes",
  async () => {
    const workspace = await withNullProvider();
    useExample(workspace, "login-check");
    workspace.files({ "bin/ldapwhoami": '#!/bin/sh\necho "$3 $5 $(cat)" >> calls.txt\n' });
    chmodSync(join(workspace.dir, "bin/ldapwhoami"), 0o755);
    workspace.env.PATH = `${join(workspace.dir, "bin")}:${workspace.env.PATH}`;
    const calls = () => readFileSync(join(workspace.dir, "calls.txt"), "utf8").trim().split("\n");
    const nullLock = () =>
      /provider "\S+hashicorp\/null" \{[^}]*h1:[^}]*\}/.exec(
        readFileSync(join(workspace.dir, "cdktf.out/stacks/login-check/.terraform.lock.hcl"), "utf8"),
      )![0];

    await deploy(workspace);
    expect(calls()).toEqual([`ldaps://ad.example.com svc-astra@example.com ${SECRETS.LDAP_PASSWORD}`]);
    const locked = nullLock();

    workspace.cwd = join(workspace.dir, "cdktf.out/stacks/login-check");
    await workspace.expectNoChanges();
    workspace.env.LDAP_USER_FILTER = "(objectClass=User)";
    await deploy(workspace);
    expect(calls()).toHaveLength(2);
    expect(nullLock()).toBe(locked);
  },
);

for (const hcl of [false, true])
  testWithCondaForge(
    `values reach the command as text, again after a re-creation (HCL output: ${hcl})`,
    async () => {
      const workspace = await withNullProvider();
      const text = '$(touch pwned); "${HOME}" %{x}';
      await useStack(
        workspace,
        (stack) => {
          const jo = new User(stack, "jo", { email: "jo@example.com" });
          new AfterChange(stack, "log", {
            resources: [jo],
            command: 'echo "${WHO} ${TEXT}" >> log.txt',
            environment: { WHO: jo.email, TEXT: text },
          });
        },
        hcl,
      );
      await workspace.apply();
      await workspace.astra.delete("user", workspace.astra.one("user", { email: "jo@example.com" }));
      await workspace.apply();
      expect(readFileSync(join(workspace.dir, "log.txt"), "utf8")).toBe(`jo@example.com ${text}\n`.repeat(2));
    },
  );
