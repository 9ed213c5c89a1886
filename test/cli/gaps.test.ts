// Whichever source of the view cannot be read, every value that then differs from the truth lies under a gap.
import { isDeepStrictEqual } from "node:util";
import { issueCertificate } from "../../lib/simulator";
import { base64 } from "../support/astra";
import { jsonOf } from "../support/every-type";
import { issueToken, JO } from "../support/people";
import { deployedReplication } from "../support/replication";
import { liveView } from "../support/views";

const LISTS =
  "users groups roleBindings credentials settings certificates clouds clusters managedClusters namespaces buckets apps schedules appBackups appSnaps appMirrors licenses tokens".split(
    " ",
  );

test("a field is either undecided or true, whatever list fails, and without the project", async () => {
  const { workspace, astra } = await deployedReplication();
  const { account } = workspace.sim;
  const app = astra.all("app").find((it) => !it.replicationSourceAppID);
  const namespace = astra.all("namespace", { name: "web" })[0];
  const jo = await astra.addUser(JO);
  await astra.bind(jo, "member", [`namespaces:id='${namespace.id}'.*`]);
  await astra.addCredential(jo.id, { cleartext: "first-password-1", change: "false" }, "passwordHash");
  await issueToken(astra, JO);
  astra.one("token", { userID: jo.id }).metadata.creationTimestamp = "2020-01-01T00:00:00Z";
  await astra.post("certificate", { cert: base64((await issueCertificate("Root CA")).certificate) });
  await astra.pointLdapAt("ad.example.com");
  await astra.addGroup("CN=Team,DC=example,DC=com", "admin");
  astra.one("cloud").defaultBucketID = (await astra.addBucket()).id;
  await astra.addSchedule(app);
  account.addCopy("appBackup", app.id);
  account.addCopy("appSnap", app.id, { hookState: "failed" });
  astra.one("appMirror").healthState = "critical";
  for (const license of astra.all("license")) license.validUntilTimestamp = "2020-01-01T00:00:00Z";

  // One rule for each field. It gives that field's value in every row, and reads nothing else.
  const view = await liveView(workspace, "--dir", ".");
  const paths = Object.keys(view).flatMap((part) => Object.keys(view[part][0]).map((field) => [part, field]));
  const rules = paths
    .filter(([, field]) => field !== "lastActivity")
    .map(
      ([part, field]) =>
        `"${part}.${field}": (view) => view.${part}.map((it) => JSON.stringify(it.${field})).sort()`,
    );
  workspace.files({ "fields.cjs": `module.exports = { ${rules} };` });
  const judge = async (...args: string[]) =>
    (await jsonOf(workspace, "check", "--policy", "fields.cjs", ...args)).policy.rules;
  const truth = await judge("--dir", ".");
  expect(truth.flatMap((it: any) => it.undecided)).toEqual([]);

  async function expectGapsOverDifferences(source: string, ...args: string[]) {
    const found = await judge(...args);
    const differing = found.filter(
      (it: any, index: number) => !isDeepStrictEqual(it.offenders, truth[index].offenders),
    );
    const uncovered = differing.filter((it: any) => it.undecided.length === 0).map((it: any) => it.name);
    expect({ source, uncovered, hasGap: found.some((it: any) => it.undecided.length > 0) }).toEqual({
      source,
      uncovered: [],
      hasGap: true,
    });
  }
  for (const list of LISTS) {
    workspace.sim.inject({ method: "GET", path: new RegExp(`/${list}$`), status: 403, times: Infinity });
    await expectGapsOverDifferences(list, "--dir", ".");
    workspace.sim.clearFaults();
  }
  await expectGapsOverDifferences("states");
});
