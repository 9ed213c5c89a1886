// `npm run picture` draws docs/review.svg from a real review of the main example. With --check it only compares.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startSimulator } from "../lib/simulator";
import { findOrInstallEngine, isolatedEnv, ROOT } from "./engine";
import { run } from "./run";

const PICTURE = join(ROOT, "docs/review.svg");
const COMMAND = ["review", "--fail-on", "any"];
const APP = "examples/main/main.ts";

const CHARACTER_WIDTH = 7.9;
const LINE_HEIGHT = 19;
const MARGIN = 16;

const underReview = (program: string): string =>
  program
    .replace("Role.MEMBER", "Role.ADMIN")
    .replace('namespace("payments")', 'namespace("web")')
    .replace('userBaseDn: "OU=users,', 'userBaseDn: "');

async function reviewAChange(cwd: string): Promise<string> {
  const simulator = await startSimulator();
  const engine = findOrInstallEngine();
  const passwords = { LDAP_PASSWORD: "bind-password", JO_PASSWORD: "first-password" };
  const env = { ...isolatedEnv(engine, cwd), ...simulator.env, ...passwords };
  try {
    for (const path of ["cdktf.json", "examples/main"])
      cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
    await run(process.execPath, ["--import", "tsx", APP], { cwd, env });
    for (const args of [["init"], ["apply", "-auto-approve"]])
      await run(engine, args, { cwd: join(cwd, "cdktf.out/stacks/astra"), env });
    writeFileSync(join(cwd, APP), underReview(readFileSync(join(cwd, APP), "utf8")));
    const cli = join(ROOT, "dist/lib/cli/main.js");
    return (await run(process.execPath, [cli, ...COMMAND], { cwd, env, expect: 2 })).stdout;
  } finally {
    await simulator.close();
  }
}

function colourOf(line: string): string {
  if (/^The plan fails|\(escalation\)$/.test(line)) return "#ff9492";
  return /^[$A-Z]/.test(line) ? "#91cbff" : "#e6edf3";
}

function draw(text: string): string {
  const lines = text.trimEnd().split("\n");
  const width = Math.ceil(Math.max(...lines.map(({ length }) => length)) * CHARACTER_WIDTH) + 2 * MARGIN;
  const height = lines.length * LINE_HEIGHT + 2 * MARGIN;
  const rows = lines.map((line, index) => {
    const escaped = line.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return `<text x="${MARGIN}" y="${MARGIN + (index + 1) * LINE_HEIGHT - 5}" fill="${colourOf(line)}" xml:space="preserve">${escaped}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="Menlo, Consolas, monospace" font-size="13">
<rect width="100%" height="100%" rx="8" fill="#151b23"/>
${rows.join("\n")}
</svg>
`;
}

async function main(): Promise<void> {
  // Inside the repository, so that the example finds this package.
  mkdirSync(join(ROOT, ".cache"), { recursive: true });
  const cwd = mkdtempSync(join(ROOT, ".cache", "picture-"));
  try {
    const picture = draw(`$ cdktf-astra ${COMMAND.join(" ")}\n${await reviewAChange(cwd)}`);
    if (!process.argv.includes("--check")) writeFileSync(PICTURE, picture);
    else if (readFileSync(PICTURE, "utf8") !== picture)
      throw new Error('docs/review.svg is stale. Run "npm run picture".');
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
