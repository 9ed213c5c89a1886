import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command, Option } from "commander";
import { connect } from "../../providers/astra/api/client";
import { readInventory } from "../../providers/astra/catalog";
import { quote } from "../../providers/astra/inputs/input-error";
import { count } from "../../providers/astra/inputs/wording";
import { conceal } from "../../providers/plugin/log";
import { installProvider } from "../install/install";
import { progress } from "./engine/run";
import { FIRST_STEPS, projectFiles, vendorPackage, type Format } from "./export/project";
import { modelOf } from "./export/walk";

function requireEmptyFolder(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found || (found.isDirectory() && readdirSync(folder).every((name) => name === ".git"))) return;
  throw new Error(
    `${quote(folder)} exists and is not an empty folder. Export overwrites nothing; choose a new one.`,
  );
}

export const exportCommand: Command = new Command("export")
  .description("write a project that adopts everything in an existing account")
  .requiredOption("--out <dir>", "a new or empty folder")
  .addOption(
    new Option("--format <format>", "a CDKTF project or plain HCL").choices(["ts", "hcl"]).default("ts"),
  )
  .action(async ({ out, format }: { out: string; format: Format }) => {
    const folder = resolve(out);
    requireEmptyFolder(folder);
    progress("Reading the account...");
    const api = await connect({}, { conceal });
    const inventory = await readInventory(api).finally(() => api.close());
    const model = modelOf(inventory);

    const target = {
      endpoint: api.connection.endpoint.href.replace(/\/+$/, ""),
      accountId: inventory.accountId,
    };
    for (const [name, content] of Object.entries(projectFiles(model, target, format))) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content, { flag: "wx" });
    }
    if (format === "hcl") installProvider(folder);
    else await vendorPackage(folder);

    for (const note of model.notes) progress(`Note: ${note}`);
    const imports = model.blocks.filter(({ importId }) => importId).length;
    console.log(
      `Exported ${count(imports, "object")} to ${out}. To adopt them, run there:\n\n  ${FIRST_STEPS[format].join("\n  ")}`,
    );
  });
