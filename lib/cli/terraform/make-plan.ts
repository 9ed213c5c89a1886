// Asks the engine for plans.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { unmarked } from "../../../providers/astra/core/report";
import { parseExactJson } from "../../../providers/plugin/numbers";
import { engine } from "./engine";
import type { Purpose } from "./inherited-flags";
import { planJson, type Plan } from "./plan-json";
import { labelOf, type Workdir } from "./project";
import { diagnosticsIn, refusalIn } from "./refusals";
import { CommandFailed } from "./subprocess";
import type { Context } from "../terminal/context";

/** The folder must be initialised. */
export async function makePlan(context: Context, workdir: Workdir, purpose: Purpose): Promise<Plan> {
  context.terminal.progress(`Planning ${labelOf(workdir)}...`);
  const scratch = mkdtempSync(join(context.temporaryFolder, "cdktf-astra-"));
  const file = join(scratch, "plan");
  // A normal plan would refuse an LDAP host that was changed outside, and would mix in undeployed edits.
  const mode = purpose === "drift" ? ["-refresh-only"] : [];
  try {
    const events = await engine(
      context,
      workdir,
      purpose,
      "plan",
      "-json",
      "-input=false",
      `-lock=${String(purpose === "deploy")}`,
      `-out=${file}`,
      ...mode,
    );
    const plan = planJson.parse(
      parseExactJson(await engine(context, workdir, purpose, "show", "-json", file)),
    );
    const warnings = diagnosticsIn(events, "warning").flatMap(({ summary, detail: marked, address }) => {
      const detail = unmarked(marked);
      return detail === undefined ? [] : { summary, detail, address };
    });
    return { ...plan, warnings, file: purpose === "deploy" ? readFileSync(file) : undefined };
  } catch (error) {
    throw (error instanceof CommandFailed ? refusalIn(workdir, error.stdout) : undefined) ?? error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
