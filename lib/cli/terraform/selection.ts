import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { minimatch } from "minimatch";
import { quote } from "../../../providers/astra/inputs/input-error";
import { dataFolderOf } from "../../install/configuration-files";
import type { Context, Place } from "../terminal/context";
import { requireEngine } from "./engine";
import { isCdktfProject, synthesize, type Workdir } from "./project";

export interface Selection {
  readonly chosen: Workdir[];
  /** The project's other stacks. */
  readonly others: Workdir[];
}

export const isInitialised = (place: Place, folder: string): boolean =>
  existsSync(dataFolderOf(resolve(place.folder, folder), place.env));

export async function selectWorkdirs(
  context: Context,
  stacks: readonly string[],
  folder: string | undefined,
): Promise<Selection> {
  if (folder !== undefined) {
    if (stacks.length > 0) throw new Error("Stack names are for a CDKTF project. Leave out them or --dir.");
    if (!isInitialised(context, folder)) {
      throw new Error(
        `${quote(folder)} is not an initialised folder. Run "cdktf-astra install" and "terraform init" there.`,
      );
    }
    return { chosen: [{ folder: resolve(context.folder, folder) }], others: [] };
  }
  const all = await synthesize(context, requireEngine(context));
  const matches = ({ stack = "" }: Workdir, pattern: string): boolean =>
    stack === pattern || minimatch(stack, pattern);
  const unknown = stacks.find((pattern) => !all.some((it) => matches(it, pattern)));
  if (unknown !== undefined)
    throw new Error(
      `There is no stack ${quote(unknown)}. The project has: ${all.map(({ stack }) => stack).join(", ")}.`,
    );
  const isChosen = (workdir: Workdir): boolean =>
    stacks.length === 0 || stacks.some((it) => matches(workdir, it));
  return { chosen: all.filter(isChosen), others: all.filter((it) => !isChosen(it)) };
}

const WITHOUT_PROJECT =
  "Only reading the project needs it. To go without the project, run this command in a folder that has no cdktf.json, with no stack or --dir, and with ASTRA_ENDPOINT, ASTRA_ACCOUNT_ID and ASTRA_TOKEN set.";

/** For a command that also works without a project, where it selects nothing. */
export async function selectIfInProject(
  context: Context,
  stacks: readonly string[],
  folder: string | undefined,
): Promise<Selection> {
  const inProject = folder !== undefined || stacks.length > 0 || isCdktfProject(context);
  if (!inProject) return { chosen: [], others: [] };
  try {
    requireEngine(context);
  } catch (error) {
    (error as Error).message += `\n\n${WITHOUT_PROJECT}`;
    throw error;
  }
  return selectWorkdirs(context, stacks, folder);
}
