#!/usr/bin/env node
import { Command } from "commander";
import { MANIFEST } from "../install/package";
import { installCommand } from "./install";
import { simulatorCommand } from "./simulator";

const program = new Command("cdktf-astra")
  .description("Tools for managing NetApp Astra Control as code")
  .version(MANIFEST.version)
  .addCommand(installCommand)
  .addCommand(simulatorCommand);

program.parseAsync().catch((error: unknown) => {
  const { summary, message } = error as Error & { summary?: string };
  console.error(`Error: ${summary ? `${summary}\n` : ""}${message}`);
  process.exitCode = 1;
});
