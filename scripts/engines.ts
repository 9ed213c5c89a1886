// Runs the tests on each engine that the README names.
//   (no option)   every test on every engine. Other arguments go to Jest.
//   --core        the tests that depend most on the engine, on all but the newest Terraform
//   --newest      only installs the newest Terraform, and prints its folder
import { spawnSync } from "node:child_process";
import { delimiter, dirname, join } from "node:path";
import { installFromCondaForge, ROOT } from "./engine";

type Engine = readonly [name: string, version: string, executable: string];

const NEWEST: Engine = ["terraform", "1.15.5", "terraform"];

const OTHERS: readonly Engine[] = [
  // It drops what a provider says about an unknown value.
  ["terraform", "1.5.7", "terraform"],
  // It plans a removed block's destruction before it refreshes the object.
  ["terraform", "1.11.2", "terraform"],
  ["opentofu", "1.11.5", "tofu"],
];

/** Removals, replacements, deposed objects and the LDAP rule. */
const CORE_TESTS = [
  "test/core/(removals|replacements|unknown-values|addresses)",
  "test/identity/(ldap-refactoring|ldap-rules|lock-out|kept-role)",
  "test/infrastructure/cloud-refactoring",
];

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

function testOn(engines: readonly Engine[], jestArguments: readonly string[]): void {
  const results = engines.map((engine) => ({ engine, passed: passesOn(engine, jestArguments) }));
  for (const { engine, passed } of results)
    console.log(`${passed ? "passed" : "FAILED"}  ${engine[0]} ${engine[1]}`);
  process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
}

const options = process.argv.slice(2);
if (options[0] === "--newest") console.log(dirname(installFromCondaForge(...NEWEST)));
else if (options[0] === "--core") testOn(OTHERS, CORE_TESTS);
else testOn([NEWEST, ...OTHERS], options);
