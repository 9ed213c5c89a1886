// Fails each write of the main example in turn. `npm run sweep` runs every case; `npm test` a seeded sample.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import type { LoggedRequest } from "../../lib/simulator";
import {
  deployedAccount,
  EMPTY_ACCOUNT,
  enterStack,
  mainExampleSummary,
  runApp,
  useExample,
} from "../support/app";
import { Astra } from "../support/astra";
import { ldapSteps } from "../support/blocks";
import { succeeded } from "../support/process";
import { Workspace } from "../support/workspace";

const PRINCIPALS = [
  "users auditor@example.com",
  "roleBindings auditor@example.com",
  "groups Engineering",
  "roleBindings Engineering",
];
const THE_REST = [
  "certificates",
  "credentials generic",
  "credentials kubeconfig",
  "clusters",
  "managedClusters",
  "users jo@example.com",
];
const PARKED = "roleBindings jo@example.com";
const each = (method: string, objects: string[]) => objects.map((object) => `${method} ${object}`);

const WRITES = {
  create: [
    ...each("POST", [...PRINCIPALS, ...THE_REST, PARKED, "credentials passwordHash"]),
    "PUT enable ad.example.com",
  ],
  "host change": [
    ...each("DELETE", PRINCIPALS),
    "PUT disable ad.example.com",
    "PUT reset",
    "PUT enable ad2.example.com",
    ...each("POST", PRINCIPALS),
  ],
  destroy: [
    ...each("DELETE", [...PRINCIPALS, ...THE_REST]),
    `PUT ${PARKED}`,
    "PUT disable ad2.example.com",
    "PUT reset",
  ],
};

type Phase = keyof typeof WRITES;

const PHASES = Object.keys(WRITES) as Phase[];
const EXPECTED = {
  create: deployedAccount(),
  "host change": deployedAccount("ad2.example.com"),
  destroy: EMPTY_ACCOUNT,
};
const LONGEST = Math.max(...PHASES.map((phase) => WRITES[phase].length));

/** A round goes through all three phases, and fails the write at its index in each. */
const ALL_ROUNDS = Array.from({ length: LONGEST }).flatMap((_, index) =>
  [false, true].map((afterEffect) => ({ index, afterEffect })),
);
const ROUNDS =
  process.env.SWEEP === "all"
    ? ALL_ROUNDS
    : fc.sample(fc.shuffledSubarray(ALL_ROUNDS, { minLength: 2, maxLength: 2 }), {
        seed: Number(process.env.SWEEP_SEED ?? 1),
        numRuns: 1,
      })[0];

let workspace: Workspace;
const configs = {} as Record<Phase, string>;

/** Names a write by its content, since Terraform's order varies. */
function labelOf(astra: Astra, request: LoggedRequest) {
  if (request.path.includes("settings")) return `PUT ${ldapSteps([request])}`;
  const segments = request.path.split("/");
  const id = request.method === "POST" ? undefined : segments.pop();
  const collection = segments.pop()!;
  const item: any = id ? astra.one(collection.slice(0, -1), { id }) : request.body;
  const principal =
    collection === "roleBindings"
      ? (astra.all("user", { id: item.userID })[0] ?? astra.one("group", { id: item.groupID }))
      : item;
  const detail = /^(users|groups|roleBindings)$/.test(collection)
    ? (principal.email ?? principal.name)
    : item.keyType;
  return [request.method, collection, detail].filter(Boolean).join(" ");
}

async function freshAccount() {
  Object.assign(workspace, { astra: await Astra.start() });
  Object.assign(workspace.env, workspace.sim.env);
  rmSync(join(workspace.dir, "terraform.astra.tfstate"), { force: true });
}

function runPhase(phase: Phase) {
  writeFileSync(join(workspace.cwd, "cdk.tf.json"), configs[phase]);
  return workspace.run(phase === "destroy" ? "destroy" : "apply", "-auto-approve");
}

beforeAll(async () => {
  workspace = await Workspace.create();
  useExample(workspace);
  const synthesized = async () =>
    (await runApp(workspace)) &&
    readFileSync(join(workspace.dir, "cdktf.out/stacks/astra/cdk.tf.json"), "utf8");
  configs.create = await synthesized();
  Object.assign(workspace.env, { LDAP_HOST: "ad2.example.com", ALLOW_LDAP_RESET: "true" });
  configs["host change"] = configs.destroy = await synthesized();
  await enterStack(workspace, "astra");
});

test("the sweep lists every write that the main example makes", async () => {
  await freshAccount();
  const seen: string[] = [];
  workspace.sim.inject({
    times: Infinity,
    match: ({ method }) => method !== "GET",
    run: (request) => seen.push(labelOf(workspace.astra, request)),
  });
  for (const phase of PHASES) {
    succeeded(await runPhase(phase));
    expect(seen.splice(0).sort()).toEqual(WRITES[phase].toSorted());
    expect(mainExampleSummary(workspace)).toEqual(EXPECTED[phase]);
  }
  const cases = 2 * Object.values(WRITES).flat().length;
  expect(readFileSync(join(__dirname, "../../docs/failures.md"), "utf8")).toContain(`${cases} cases`);
});

test.each(ROUNDS)(
  "write $index of each phase fails (after taking effect: $afterEffect)",
  async ({ index, afterEffect }) => {
    await freshAccount();
    for (const phase of PHASES) {
      const write = WRITES[phase][index];
      if (write) {
        // 500 is never retried, so the run has to cope with the failure itself.
        const match = (request: LoggedRequest) =>
          request.method !== "GET" && labelOf(workspace.astra, request) === write;
        const fault = workspace.sim.inject({ match, afterEffect, status: 500 });
        expect((await runPhase(phase)).text).not.toMatch(/Unexpected provider error|bug in the provider/);
        expect([write, fault.hits]).toEqual([write, 1]);
      }
      succeeded(await runPhase(phase));
      expect([write, mainExampleSummary(workspace)]).toEqual([write, EXPECTED[phase]]);
      expect(
        succeeded(await workspace.tryPlan(undefined, ...(phase === "destroy" ? ["-destroy"] : []))).text,
      ).toMatch("No changes.");
    }
  },
);
