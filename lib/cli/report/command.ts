import { Command, Option } from "commander";
import { renderMarkdown, renderText, type Report } from "./render";

export interface ReportOptions {
  readonly dir?: string;
  readonly format: "text" | "markdown" | "json";
}

/** Raised only when a field of the JSON output is removed or changes its meaning. */
const JSON_FORMAT_VERSION = 1;

export const FINDINGS_EXIT_CODE = 2;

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

export function printReport({ format }: ReportOptions, data: object, report: Report): void {
  if (format === "json") console.log(toJson(data));
  else console.log(format === "markdown" ? renderMarkdown(report) : renderText(report));
}
