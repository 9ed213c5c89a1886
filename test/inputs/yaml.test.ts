import { join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { scratchFolder, start, succeeded, writeFiles } from "../support/process";

const PRINT_REFUSAL = `
  const { parseYaml } = require("./providers/astra/inputs/yaml");
  try {
    parseYaml(require("node:fs").readFileSync(process.argv[1], "utf8"), "It", { lastKeyWins: true, flags: [] });
  } catch (error) {
    console.log(error.message);
  }`;

test.each([
  ["bad dq escape", `a: 1\nb: ["${"\\q".repeat(2_000_000)}"]`],
  ["unexpected token", `a: 1\nb: [${",".repeat(390_000)}]`],
])("a file that is all slips is refused at the first (%s), within 128 MB", async (problem, input) => {
  const folder = scratchFolder();
  writeFiles(folder, { input });
  const reader = start(
    process.execPath,
    ["--max-old-space-size=128", "--require", "tsx/cjs", "--eval", PRINT_REFUSAL, join(folder, "input")],
    ROOT,
    process.env,
  );
  expect(succeeded(await reader.done).stdout).toBe(
    `It is not valid YAML or JSON (${problem}). Fix line 2.\n`,
  );
});
