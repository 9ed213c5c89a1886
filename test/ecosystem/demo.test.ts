import { existsSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "../../scripts/engine";
import { groupIsGone, scratchFolder, start, succeeded, until } from "../support/process";
import { testWithOpenTofu } from "../support/workspace";

testWithOpenTofu("npm start takes the main example through OpenTofu when no engine is on PATH", async () => {
  const tools = scratchFolder();
  symlinkSync(process.execPath, join(tools, "node"));
  const hasEngine = (folder: string) => ["terraform", "tofu"].some((name) => existsSync(join(folder, name)));
  const PATH = [tools, ...process.env.PATH!.split(delimiter).filter((folder) => !hasEngine(folder))].join(
    delimiter,
  );
  const demo = start(process.execPath, ["--import", "tsx", "scripts/demo.ts"], ROOT, {
    ...process.env,
    PATH,
    TERRAFORM_BINARY_NAME: "",
  });
  const { text } = succeeded(await demo.done);
  expect(text).toMatch(
    /OpenTofu v1\.9\.1.*12 added.*"owner" -> "viewer".*role: was viewer, is owner.*1 changed.*is reset.*ad2\.example\.com, enabled.*12 destroyed.*Users left in Astra: owner@example\.com.*App shop: daily keeps 7 snapshots and 7 backups, hourly/,
  );
  await until(() => groupIsGone(demo.child.pid!));
});
