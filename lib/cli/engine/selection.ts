import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { minimatch } from "minimatch";
import { quote } from "../../../providers/astra/inputs/input-error";
import { dataFolderOf } from "../../install/configuration-files";
import { requireEngine } from "./commands";
import { synthesize, type Workdir } from "./project";

export interface Selection {
  readonly chosen: Workdir[];
  /** The project's other stacks. */
  readonly others: Workdir[];
}

export const isInitialised = (folder: string): boolean => existsSync(dataFolderOf(folder));

export async function selectWorkdirs(
  stacks: readonly string[],
  folder: string | undefined,
): Promise<Selection> {
  if (folder !== undefined) {
    if (stacks.length > 0) throw new Error("Stack names are for a CDKTF project. Leave out them or --dir.");
    if (!isInitialised(folder)) {
      throw new Error(
        `${quote(folder)} is not an initialised folder. Run "cdktf-astra install" and "terraform init" there.`,
      );
    }
    return { chosen: [{ folder: resolve(folder) }], others: [] };
  }
  const all = await synthesize(requireEngine());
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

/** For a command that also works without a project, where it selects nothing. */
export async function selectIfInProject(
  stacks: readonly string[],
  folder: string | undefined,
): Promise<Selection> {
  const inProject = folder !== undefined || stacks.length > 0 || existsSync("cdktf.json");
  return inProject ? selectWorkdirs(stacks, folder) : { chosen: [], others: [] };
}
