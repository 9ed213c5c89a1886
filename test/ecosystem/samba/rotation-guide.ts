// Follows docs/rotation.md as it is written, against the simulator and a real directory.
import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "node:tls";
import { issueCertificate, type Issued } from "../../../lib/simulator";
import { ROOT } from "../../../scripts/engine";
import { linkPackages } from "../../support/app";
import { kubeconfig } from "../../support/astra";
import { JO, rolesOf } from "../../support/people";
import { start, succeeded } from "../../support/process";
import { PASSWORD, testWithSamba, type Samba } from "../../support/samba";
import { CLI, Workspace } from "../../support/workspace";

const GUIDE = readFileSync(join(ROOT, "docs/rotation.md"), "utf8");
const APP = "node --import tsx main.ts";

/** The part of the guide from one piece of text up to another. */
function part(from: string, to?: string) {
  const begin = GUIDE.indexOf(from);
  const end = to ? GUIDE.indexOf(to) : GUIDE.length;
  expect(0 <= begin && begin < end).toBe(true);
  return GUIDE.slice(begin, end);
}

async function verifies(ca: string[], port: number) {
  const socket = connect({ host: "127.0.0.1", port, ca });
  const verified = await once(socket, "secureConnect").then(Boolean, () => false);
  socket.destroy();
  return ca.length > 0 && verified;
}

export function describeRotationGuide(samba: () => Samba) {
  let workspace: Workspace;
  let newCa: Issued;
  let program = "";
  /** The CAs that Astra had at each request while LDAPS was on. A request follows every write. */
  const trustedSets = new Map<string, string[]>();

  function noteTrust() {
    const { astra } = workspace;
    const { isEnabled, secureMode } = astra.ldap.currentConfig;
    const pems = astra.all("certificate", { trustState: "trusted" }).map((it) => atob(it.cert));
    if (isEnabled === "true" && secureMode === "LDAPS") trustedSets.set(pems.join(), pems);
    return false;
  }

  function edit(from: string, to: string) {
    expect(program).toContain(from);
    program = program.replace(from, to);
    const local = `connectionHost: "127.0.0.1", port: ${samba().secure.port},`;
    workspace.files({ "main.ts": program.replace('connectionHost: "ad.example.com",', local) });
  }

  async function run(script: string) {
    const result = await start(
      "bash",
      ["-ec", script.replaceAll("npx ", "bin/")],
      workspace.dir,
      workspace.env,
    ).done;
    noteTrust();
    for (const pems of trustedSets.values()) expect(await verifies(pems, samba().secure.port)).toBe(true);
    trustedSets.clear();
    return result;
  }

  let variables = "";
  async function follow(markdown: string) {
    let output = "";
    for (const [, language, code] of markdown.matchAll(/```(\w+)\n([^]*?)```/g)) {
      const side = (sign: string) => code.replace(/^(.)(.*\n)/gm, (_, it, rest) => (it === sign ? rest : ""));
      if (language === "typescript") edit("", code);
      else if (language === "diff") edit(side("-"), side("+"));
      else if (language === "text")
        for (const line of code.trim().split("\n")) expect(output).toContain(line);
      else {
        output = succeeded(await run(variables + code)).text;
        variables += (code.match(/^export .*\n/gm) ?? []).join("");
      }
    }
    return output;
  }

  /** The deploy of the part's last edit must fail before any write. */
  async function expectRefusal(markdown: string, cause: string) {
    const before = program;
    workspace.astra.takeWrites();
    await expect(follow(markdown)).rejects.toThrow(cause);
    expect(workspace.astra.takeWrites()).toEqual([]);
    program = before;
  }

  const secretOf = (kind: string, key: string) => {
    const { astra, sim } = workspace;
    const id = kind === "setting" ? astra.ldap.currentConfig.credentialId : astra.one(kind).credentialID;
    return sim.account.secret(id, key);
  };

  testWithSamba("LDAP moves to LDAPS", async () => {
    workspace = await Workspace.create();
    newCa = await issueCertificate("New directory CA");
    Object.assign(workspace.env, {
      LDAP_PASSWORD: PASSWORD,
      S3_ACCESS_KEY: "first-id",
      S3_SECRET_KEY: "first-key",
    });
    linkPackages(workspace.dir);
    workspace.files({
      "cdktf.json": JSON.stringify({ app: APP, language: "typescript" }),
      "ca.pem": samba().ca,
      "new-ca.pem": newCa.certificate,
      "astra.nlf": '{"serialNumber":"1"}',
      "kubeconfigs/prod.yaml": JSON.stringify(kubeconfig("prod")),
      // All that "cdktf deploy" does, without the seconds that it takes to start. The tutorial's test runs the real one.
      "bin/cdktf": `#!/bin/sh -e\n${APP}\ncd cdktf.out/stacks/astra\n[ -d .terraform ] || ${workspace.engine} init\nexec ${workspace.engine} apply -auto-approve -no-color\n`,
      "bin/cdktf-astra": `#!/bin/sh\nexec node ${CLI} "$@"\n`,
    });
    for (const name of ["cdktf", "cdktf-astra"]) chmodSync(join(workspace.dir, "bin", name), 0o755);
    workspace.sim.inject({ match: noteTrust });

    await follow(part("# Rotation", "## Move from LDAP"));
    expect(succeeded(await run("npx cdktf deploy")).text).not.toMatch("Warning");
    expect(await follow(part("## Move from LDAP", "## Change the CA"))).toMatch("auditor@example.com");
    expect(workspace.astra.ldap.currentConfig).toMatchObject({ secureMode: "LDAPS", isEnabled: "true" });
  });

  testWithSamba("the CA changes with an overlap, and the old one cannot go early", async () => {
    await follow(part("## Change the CA", "2. Give every domain controller"));
    const removal = part("3. Remove the old CA", "## Change the bind password");
    await expectRefusal(removal, "certificate is not trusted");
    await samba().switchTo(newCa);
    await follow(removal);
    expect(workspace.astra.one("certificate").cn).toBe("New directory CA");
  });

  testWithSamba("the bind password changes, with and without preflight", async () => {
    const { env } = workspace;
    const dn = await samba().addUser("svc2", true);
    const withPreflight = part("### With `preflight`", "### Without");
    env.LDAP_PASSWORD = "Mistyped-pass-1";
    await expectRefusal(withPreflight, "Wrong bind name or password");
    env.LDAP_PASSWORD = PASSWORD;
    await follow(withPreflight);
    expect(secretOf("setting", "bindDn")).toBe("svc2@example.com");

    edit("  preflight: true,\n", "");
    succeeded(await run("npx cdktf deploy"));
    env.LDAP_PASSWORD = "Directory-pass-2";
    const without = part("### Without", "## Rotate a kubeconfig");
    await expectRefusal(without, "Wrong bind name or password");
    await samba().set(dn, "unicodePwd", [Buffer.from(`"${env.LDAP_PASSWORD}"`, "utf16le")]);
    await follow(without);
    expect(secretOf("setting", "password")).toBe("Directory-pass-2");
  });

  testWithSamba(
    "a kubeconfig, bucket keys and the licence rotate, and a local user moves to LDAP",
    async () => {
      const { astra, env } = workspace;
      workspace.files({ "kubeconfigs/prod.yaml": JSON.stringify(kubeconfig("prod", "second-token")) });
      await follow(part("## Rotate a kubeconfig", "## Rotate a bucket"));
      expect(secretOf("cluster", "base64")).toMatch("second-token");

      Object.assign(env, { S3_ACCESS_KEY: "second-id", S3_SECRET_KEY: "second-key" });
      await follow(part("## Rotate a bucket", "## Renew the licence"));
      expect([secretOf("bucket", "accessKey"), secretOf("bucket", "accessSecret")]).toEqual([
        "second-id",
        "second-key",
      ]);

      workspace.files({ "astra.nlf": '{"serialNumber":"2"}' });
      await follow(part("## Renew the licence", "## Move a local user"));
      expect(astra.one("license", { isEvaluation: "false" }).productSN).toBe("2");

      await samba().addUser("jo");
      await follow(part("## Move a local user"));
      expect([astra.one("user", { email: JO }).authProvider, rolesOf(astra, JO)]).toEqual([
        "ldap",
        ["admin *"],
      ]);
    },
  );
}
