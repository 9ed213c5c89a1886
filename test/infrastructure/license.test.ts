import { createHash } from "node:crypto";
import { base64 } from "../support/astra";
import { describeLifecycle } from "../support/lifecycle";
import { succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

const AS_SAVED = '\uFEFF{"serialNumber":"1"}\r\n';
const RENEWED = '{"serialNumber":"2","validUntil":"2999-01-01T00:00:00Z"}';
const OTHER = RENEWED.replace("2999", "2998");

describeLifecycle({
  type: "astra_license",
  kind: "license",
  prepare: async (workspace) => workspace.files({ "first.nlf": AS_SAVED, "second.nlf": RENEWED }),
  initial: { source: { file: "first.nlf" } },
  created: { licenseText: base64(AS_SAVED), isEvaluation: "false" },
  steps: [
    {
      set: { source: { file: "second.nlf" } },
      server: { licenseText: base64(RENEWED), productSN: "2", validUntilTimestamp: "2999-01-01T00:00:00Z" },
    },
  ],
  outside: {
    change: (astra, item) =>
      astra.put("license", item, { licenseText: base64(OTHER), allocation: astra.sim.accountId }),
    attribute: "fingerprint",
    becomes: createHash("sha256").update(OTHER).digest("hex"),
  },
  importKey: "2",
});

test("the text is in no plan or state, a saved renewal is not applied without it, and removing it warns", async () => {
  const workspace = await Workspace.create();
  const { astra, env } = workspace;
  env.LICENSE = OTHER;
  await workspace.apply({ "astra_license.it": { source: { env: "LICENSE" } } });
  expect(workspace.state()["astra_license.it"].expires_at).toBe("2998-01-01T00:00:00Z");
  env.LICENSE = RENEWED;
  const { json } = await workspace.plan();
  for (const secret of ["serialNumber", base64(OTHER).slice(0, 20)])
    expect(JSON.stringify([json, workspace.state()])).not.toContain(secret);
  delete env.LICENSE;
  expect([(await workspace.applySaved()).code, astra.one("license").licenseText]).toEqual([1, base64(OTHER)]);
  expect(succeeded(await workspace.tryPlan()).text).toMatch("No changes.");
  expect(succeeded(await workspace.tryPlan({})).text).toMatch(
    /licence 2 will be removed.*backups and restores stop/,
  );
});
