// Reads state as it is stored, which is far quicker than having the engine render it.
import * as z from "zod";
import { PROVIDER_ADDRESS } from "../../install/package";
import { engine, initialise } from "./engine";
import { isManagedAstra, textIn, type Fields, type StateResource } from "./plan-json";
import { labelOf, type Workdir } from "./project";
import { Interrupted } from "./subprocess";
import type { Selection } from "./selection";
import type { Context } from "../terminal/context";

/** An Astra object or look-up in state. */
export interface Stored extends StateResource {
  readonly module_address?: string;
  readonly schemaVersion: number;
  /** Such as `astra` or `astra.staging`. Absent for a provider block inside a module. */
  readonly providerKey?: string;
}

const stateFile = z.object({
  version: z.literal(4),
  resources: z
    .array(
      z.object({
        module: z.string().optional(),
        mode: z.string(),
        type: z.string(),
        name: z.string(),
        provider: z.string().default(""),
        instances: z.array(
          z.object({
            index_key: z.union([z.string(), z.number()]).optional(),
            deposed: z.string().optional(),
            /** With OpenTofu's `for_each` on a provider block, each instance names its provider. */
            provider: z.string().optional(),
            schema_version: z.number().default(0),
            attributes: z.custom<Fields>((it) => typeof it === "object" && it !== null).catch({}),
            sensitive_attributes: z.array(z.array(z.object({ value: z.unknown() }))).default([]),
          }),
        ),
      }),
    )
    .default([]),
});

const PROVIDER = `provider["${PROVIDER_ADDRESS}"]`;

export function parseState(text: string, source: string): Stored[] {
  if (text.trim() === "") return [];
  let state;
  try {
    state = stateFile.parse(JSON.parse(text));
  } catch {
    // The parser's own message would quote state, which can hold a token.
    throw new Error(
      `The state of ${source} is not in the format that Terraform 1.x writes. Check it with "terraform show".`,
    );
  }
  return state.resources.flatMap(({ module, mode, type, name, provider: shared, instances }) =>
    instances.flatMap((instance): Stored[] => {
      const { index_key: index, provider = shared } = instance;
      if (instance.deposed !== undefined || !provider.includes(PROVIDER)) return [];
      const block = [module, mode === "data" && "data", type, name].filter(Boolean).join(".");
      return [
        {
          mode,
          type,
          name,
          index,
          module_address: module,
          provider_name: PROVIDER_ADDRESS,
          address: index === undefined ? block : `${block}[${JSON.stringify(index)}]`,
          values: instance.attributes,
          sensitive_values: Object.fromEntries(
            instance.sensitive_attributes.map(([step]) => [String(step?.value), true]),
          ),
          schemaVersion: instance.schema_version,
          providerKey: provider.startsWith(PROVIDER) ? `astra${provider.slice(PROVIDER.length)}` : undefined,
        },
      ];
    }),
  );
}

export async function pullState(context: Context, workdir: Workdir): Promise<Stored[]> {
  context.terminal.progress(`Reading the state of ${labelOf(workdir)}...`);
  await initialise(context, workdir);
  return parseState(await engine(context, workdir, "drift", "state pull"), labelOf(workdir));
}

/** The workspaces of an initialised folder, less the selected one. Undefined if they could not be listed. */
async function otherWorkspaces(context: Context, workdir: Workdir): Promise<Workdir[] | undefined> {
  const listing = await engine(context, workdir, "drift", "workspace list").catch((error: unknown) => {
    if (error instanceof Interrupted) throw error;
    if (/workspaces not supported/.test((error as Error).message)) return "";
    context.terminal.progress(
      `Note: the other workspaces of ${labelOf(workdir)} could not be listed, so what they manage counts as unmanaged.`,
    );
    return undefined;
  });
  if (listing === undefined) return undefined;
  // The selected workspace has a star in place of the indentation.
  return [...listing.matchAll(/^ {2}(\S+)$/gm)].map(([, workspace = ""]) => ({
    ...workdir,
    workspace,
    env: { ...workdir.env, TF_WORKSPACE: workspace },
  }));
}

/** The states that a project has besides those of the chosen stacks: its other stacks', and every other workspace's. */
export interface OtherStates extends ReadonlyMap<Workdir, readonly Stored[]> {
  /** Set if the project may have more. */
  readonly isPartial?: boolean;
}

export const NO_OTHER_STATES: OtherStates = Object.assign(new Map(), { isPartial: true });

export async function pullOtherStates(context: Context, { chosen, others }: Selection): Promise<OtherStates> {
  const states = new Map<Workdir, Stored[]>();
  for (const workdir of others) states.set(workdir, await pullState(context, workdir));
  let isPartial = false;
  for (const workdir of [...chosen, ...others]) {
    const workspaces = await otherWorkspaces(context, workdir);
    isPartial ||= workspaces === undefined;
    for (const other of workspaces ?? []) states.set(other, await pullState(context, other));
  }
  return Object.assign(states, { isPartial });
}

/** `TYPE ID` of each managed object. */
export const managedKeys = (state: readonly StateResource[]): Set<string> =>
  new Set(state.filter(isManagedAstra).map(({ type, values }) => `${type} ${textIn(values, "id") ?? ""}`));
