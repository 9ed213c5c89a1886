// Runs the tests on each engine that the README names.
//   (no option)   every test on every engine. Other arguments go to Jest.
//   --core        the tests that depend most on the engine, on all but the newest Terraform
//   --newest      only installs the newest Terraform, and prints its folder
import { spawnSync } from "node:child_process";
import { delimiter, dirname, join } from "node:path";
import { installFromCondaForge, ROOT } from "./engine";

type Engine = readonly [name: string, version: string, executable: string];

interface Trial {
  readonly engine: Engine;
  /** Arguments for Jest. */
  readonly tests: readonly string[];
}

const NEWEST: Engine = ["terraform", "1.15.5", "terraform"];

/** Removals, replacements, deposed objects and the LDAP rule. */
const CORE_TESTS = [
  "test/core/(removals|replacements|unknown-values|addresses)",
  "test/identity/(ldap-refactoring|ldap-rules|lock-out|kept-role)",
  "test/infrastructure/cloud-refactoring",
];

/** Each has the tests that --core runs on it. */
const OTHERS: readonly Trial[] = [
  // It drops what a provider says about an unknown value.
  { engine: ["terraform", "1.5.7", "terraform"], tests: CORE_TESTS },
  // It plans a removed block's destruction before it refreshes the object. The releases on both sides of it run the rest.
  { engine: ["terraform", "1.11.2", "terraform"], tests: ["test/core/removals"] },
  { engine: ["opentofu", "1.11.5", "tofu"], tests: CORE_TESTS },
];

const EVERY_TEST = ["--config", "jest.ecosystem.config.mjs", "--roots", "<rootDir>/test"];

function passesOn(engine: Engine, jestArguments: readonly string[]): boolean {
  const path = installFromCondaForge(...engine);
  console.log(`\nTesting on ${engine[0]} ${engine[1]}`);
  const PATH = `${dirname(path)}${delimiter}${process.env.PATH ?? ""}`;
  const { status } = spawnSync(
    process.execPath,
    [join(ROOT, "node_modules/jest/bin/jest.js"), ...jestArguments],
    {
      cwd: ROOT,
      env: { ...process.env, PATH, TERRAFORM_BINARY_NAME: path },
      stdio: "inherit",
    },
  );
  return status === 0;
}

function runAll(trials: readonly Trial[]): void {
  const results = trials.map(({ engine, tests }) => ({ engine, passed: passesOn(engine, tests) }));
  for (const { engine, passed } of results)
    console.log(`${passed ? "passed" : "FAILED"}  ${engine[0]} ${engine[1]}`);
  process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
}

const options = process.argv.slice(2);
if (options[0] === "--newest") console.log(dirname(installFromCondaForge(...NEWEST)));
else if (options[0] === "--core") runAll(OTHERS);
else {
  const engines = [NEWEST, ...OTHERS.map(({ engine }) => engine)];
  runAll(engines.map((engine) => ({ engine, tests: [...options, ...EVERY_TEST] })));
}
