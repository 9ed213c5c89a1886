import { execFileSync } from "node:child_process";
import { join } from "node:path";

const READ_STANDARD_INPUT = `
  const { parseYaml } = require(${JSON.stringify(join(__dirname, "../../providers/astra/inputs/yaml"))});
  try {
    parseYaml(require("node:fs").readFileSync(0, "utf8"), "It", { lastKeyWins: true, flags: [] });
  } catch (error) {
    console.log(error.message);
  }`;

test.each([
  ["bad dq escape", `a: 1\nb: ["${"\\q".repeat(2_000_000)}"]`],
  ["unexpected token", `a: 1\nb: [${",".repeat(390_000)}]`],
])("a file that is all slips is refused at the first (%s), within 128 MB", (problem, input) => {
  const output = execFileSync(
    process.execPath,
    ["--max-old-space-size=128", "--require", "tsx/cjs", "--eval", READ_STANDARD_INPUT],
    { input, encoding: "utf8", stdio: "pipe" },
  );
  expect(output).toBe(`It is not valid YAML or JSON (${problem}). Fix line 2.\n`);
});
