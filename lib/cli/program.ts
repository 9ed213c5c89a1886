import { Command } from "commander";
import { printable } from "../../providers/plugin/log";
import { MANIFEST } from "../install/package";
import { accessCommand } from "./access";
import { adoptCommand } from "./adopt";
import { backupCommand } from "./backup";
import { coverageCommand } from "./coverage";
import { doctorCommand } from "./doctor";
import { driftCommand } from "./drift";
import { exportCommand } from "./export";
import { initCommand } from "./init";
import { installCommand } from "./install";
import { mirrorCommand } from "./mirror";
import { restoreCommand } from "./restore";
import { reviewCommand } from "./review";
import { simulatorCommand } from "./simulator";

const program = new Command("cdktf-astra")
  .description("Tools for managing NetApp Astra Control as code")
  .version(MANIFEST.version)
  .addCommand(initCommand)
  .addCommand(doctorCommand)
  .addCommand(driftCommand)
  .addCommand(reviewCommand)
  .addCommand(accessCommand)
  .addCommand(coverageCommand)
  .addCommand(exportCommand)
  .addCommand(adoptCommand)
  .addCommand(backupCommand)
  .addCommand(restoreCommand)
  .addCommand(installCommand)
  .addCommand(mirrorCommand)
  .addCommand(simulatorCommand);

export async function runCommandLine(): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    const { summary, message } = error as Error & { summary?: string };
    console.error(printable(`Error: ${summary ? `${summary}\n` : ""}${message}`));
    process.exitCode = 1;
  }
}
