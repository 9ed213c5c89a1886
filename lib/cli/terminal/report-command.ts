import { Command, Option } from "commander";
import { renderMarkdown, renderText, type Report } from "./render";
import type { Terminal } from "./terminal";

export interface ReportArguments {
  readonly stacks: readonly string[];
  readonly dir?: string;
  readonly format: "text" | "markdown" | "json";
}

/** Raised only when a field of the JSON output is removed or changes its meaning. */
const JSON_FORMAT_VERSION = 1;

export function reportCommand(name: string, moreFormats: readonly string[] = []): Command {
  return new Command(name)
    .argument("[stacks...]", "the stacks to look at, or patterns such as 'prod-*' (default: all)")
    .option("--dir <dir>", "an initialised HCL folder, in place of the CDKTF project here")
    .addOption(
      new Option("--format <format>", "the output format")
        .choices(["text", "markdown", ...moreFormats, "json"])
        .default("text"),
    );
}

export const toJson = (data: object): string =>
  JSON.stringify({ formatVersion: JSON_FORMAT_VERSION, ...data }, null, 2);

export function printReport(
  { print, hasColour }: Terminal,
  format: ReportArguments["format"],
  data: object,
  report: Report,
): void {
  if (format === "json") print(toJson(data));
  else print(format === "markdown" ? renderMarkdown(report) : renderText(report, hasColour));
}
