// A team keeps one people file for a year, with no secret but the token and the seed.
import { addPeople, Secret } from "../../lib";
import { useStack } from "../support/app";
import { jsonOf } from "../support/every-type";
import { passwordOf, rolesOf, SEED } from "../support/people";
import { succeeded } from "../support/process";
import { SECRETS, testWithEngine, Workspace } from "../support/workspace";

async function newAccount() {
  const workspace = await Workspace.create();
  for (const name of Object.keys(SECRETS)) delete workspace.env[name];
  workspace.env.ASTRA_PASSWORD_SEED = SEED;
  return workspace;
}

async function synthOn(day: string, workspace: Workspace, ...rows: string[]) {
  workspace.files({ "people.csv": ["email,role,until,id", ...rows].join("\n") });
  await useStack(workspace, (stack) => {
    const clock = jest.spyOn(Date, "now").mockReturnValue(Date.parse(day));
    addPeople(stack, "people.csv", { firstPasswordSeed: Secret.fromEnv("ASTRA_PASSWORD_SEED") });
    clock.mockRestore();
  });
}

async function deployOn(day: string, workspace: Workspace, ...rows: string[]) {
  await synthOn(day, workspace, ...rows);
  expect((await workspace.apply()).text).not.toMatch("Warning");
}

async function expectFirstPassword(workspace: Workspace, email: string) {
  const password = succeeded(await workspace.cli("first-password", email)).stdout.trim();
  expect(passwordOf(workspace.astra, email)).toBe(password);
  return password;
}

const JO = "jo@example.com,admin,";
const SAM = "sam@example.com,viewer,";
const CONTRACTOR = "alex@contractor.example.org,member,2027-03-31";

testWithEngine("a joiner, a contractor who expires, a leaver, a revert and a second account", async () => {
  const prod = await newAccount();
  const { astra } = prod;
  const contractor = () => astra.one("user", { email: "alex@contractor.example.org" });
  await deployOn("2027-01-04", prod, JO, CONTRACTOR);
  await deployOn("2027-02-01", prod, JO, CONTRACTOR, SAM);
  const samsFirst = await expectFirstPassword(prod, "sam@example.com");

  await deployOn("2027-03-31T23:59:59Z", prod, JO, CONTRACTOR, SAM);
  expect(contractor().isEnabled).toBe("true");
  await synthOn("2027-04-01", prod, JO, CONTRACTOR, SAM);
  const nightly = () => jsonOf(prod, "drift", "--dir", prod.cwd, "--undeployed");
  expect(await nightly()).toMatchObject({
    code: 2,
    undeployed: expect.arrayContaining([
      expect.objectContaining({ text: expect.stringMatching(/alex@contractor.* loses member/) }),
    ]),
  });
  await prod.apply();
  expect([contractor().isEnabled, (await nightly()).code]).toEqual(["false", 0]);

  const { id } = contractor();
  await synthOn("2027-06-01", prod, JO, "alex@example.com,member,", SAM);
  expect((await prod.plan()).text).toMatch(
    /alex@contractor.example.org becomes alex@example.com.*an id of their own/,
  );
  await deployOn("2027-06-01", prod, JO, "alex@example.com,member,,alex2", SAM);
  expect(astra.all("user", { id })).toEqual([]);

  await deployOn("2027-09-01", prod, JO);
  expect(astra.emails()).toEqual(["jo@example.com", "owner@example.com"]);
  await deployOn("2027-09-02", prod, JO, SAM);
  expect(rolesOf(astra, "sam@example.com")).toEqual(["viewer *"]);
  expect(await expectFirstPassword(prod, "sam@example.com")).not.toBe(samsFirst);

  const staging = await newAccount();
  await deployOn("2027-12-01", staging, JO, SAM);
  expect(await expectFirstPassword(staging, "jo@example.com")).not.toBe(passwordOf(astra, "jo@example.com"));
});
