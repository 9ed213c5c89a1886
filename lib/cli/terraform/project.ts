import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import * as z from "zod";
import { MAX_INPUT_BYTES } from "../../../providers/astra/inputs/files";
import { readJsonFile } from "./json-file";
import { capture } from "./subprocess";
import type { Context, Place } from "../terminal/context";

/** A folder that the engine runs in. */
export interface Workdir {
  /** Absent for a plain HCL folder. */
  readonly stack?: string;
  readonly folder: string;
  /** The stacks that deploy before this one. */
  readonly dependencies?: readonly string[];
  /** Set for a workspace other than the selected one. */
  readonly workspace?: string;
  readonly env?: Readonly<Record<string, string>>;
  /** The stack's code as this command's own synth wrote it. */
  readonly code?: Buffer;
}

export const labelOf = ({ stack, folder, workspace }: Workdir): string =>
  `${stack ?? folder}${workspace ? ` (workspace ${workspace})` : ""}`;

const setting = (meaning: string): z.ZodString => z.string(meaning).regex(/^[^\0]*[^\s\0][^\0]*$/, meaning);

const projectFile = z.object(
  {
    app: setting('the command that runs your app, such as "node --import tsx main.ts"'),
    output: setting('a folder, such as "cdktf.out"').default("cdktf.out"),
    context: z.record(z.string(), z.unknown(), "an object").default({}),
    terraformModules: z
      .array(
        z.union([z.string(), z.looseObject({ source: z.string() })], "a list of modules"),
        "a list of modules",
      )
      .default([]),
    /** cdktn's, which its CLI passes on as context. */
    targetVersions: z.unknown().optional(),
  },
  "an object",
);

const manifestFile = z.object({
  stacks: z.record(
    z.string(),
    z.object({
      workingDirectory: z.string(),
      dependencies: z.array(z.string()).default([]),
      annotations: z
        .array(z.object({ constructPath: z.string(), level: z.string(), message: z.string() }))
        .catch([]),
    }),
  ),
});

export const isCdktfProject = ({ folder }: Place): boolean => existsSync(join(folder, "cdktf.json"));

function readProject(place: Place): z.infer<typeof projectFile> {
  if (!isCdktfProject(place)) {
    throw new Error(
      "There is no cdktf.json here. Run this in a CDKTF project, or name an HCL folder with --dir.",
    );
  }
  const file = { path: "cdktf.json", what: "the project", maxBytes: MAX_INPUT_BYTES, fix: "Correct it." };
  const { data: project, error } = projectFile.safeParse(readJsonFile(place, file));
  if (project) return project;
  const { path, message } = error.issues.at(0) ?? { path: [], message: "" };
  throw new Error(
    `In cdktf.json, ${path[0] ? `"${String(path[0])}"` : "the whole"} must be ${message}. Correct it.`,
  );
}

const writtenAt = (path: string): bigint | undefined =>
  statSync(path, { bigint: true, throwIfNoEntry: false })?.mtimeNs;

const WATCH_MS = 20;

const readManifest = (path: string): z.infer<typeof manifestFile> =>
  manifestFile.parse(JSON.parse(readFileSync(path, "utf8")));

const codeIn = (folder: string): Buffer => readFileSync(join(folder, "cdk.tf.json"));

/** Undefined while the app is still writing. */
function codeOfStacks(manifest: string): Map<string, Buffer> | undefined {
  try {
    const { stacks } = readManifest(manifest);
    return new Map(
      Object.entries(stacks).map(([stack, it]) => [
        stack,
        codeIn(resolve(manifest, "..", it.workingDirectory)),
      ]),
    );
  } catch {
    return undefined;
  }
}

/** Call this after a plan, which must not be of another run's code. */
export function requireOwnSynth({ stack = "", folder, code }: Workdir): void {
  if (!code || code.equals(codeIn(folder))) return;
  throw new Error(
    `Another synth overwrote the stack ${stack} while this command was reading it. Run one command at a time in a checkout, and run this one again.`,
  );
}

/** Runs the app as `cdktf synth` would, which also suits projects that use another CLI. */
export async function synthesize(context: Context, engine: string): Promise<Workdir[]> {
  const { app, output, context: appContext, terraformModules, targetVersions } = readProject(context);
  const cdktfRelativeModules = terraformModules.filter((it) =>
    /^\.\.?\//.test(typeof it === "string" ? it : it.source),
  );
  const env = {
    ...context.env,
    PATH: `${join(context.folder, "node_modules/.bin")}:${context.env.PATH ?? ""}`,
    TERRAFORM_BINARY_NAME: engine,
    CDKTF_OUTDIR: output,
    CDKTF_CONTEXT_JSON: JSON.stringify({ targetVersions, ...appContext, cdktfRelativeModules }),
    SYNTH_HCL_OUTPUT: "false",
  };
  const manifest = resolve(context.folder, output, "manifest.json");
  const earlier = writtenAt(manifest);
  context.terminal.progress("Synthesizing...");
  // An app may go on running after its synth, and another synth could overwrite the files meanwhile.
  let first: { at?: bigint; code?: Map<string, Buffer> } = {};
  const watch = setInterval(() => {
    const at = writtenAt(manifest);
    if (at !== earlier && !first.code) first = { at, code: codeOfStacks(manifest) };
  }, WATCH_MS);
  await capture(context, "Synthesizing", app, [], { shell: true, env }).finally(() => clearInterval(watch));
  // Only a synth writes the manifest. Without a second one, any later edit is the app's own.
  const code = first.code && first.at !== writtenAt(manifest) ? first.code : codeOfStacks(manifest);
  // What an earlier synth left there describes other code.
  if ([earlier, undefined].includes(writtenAt(manifest)))
    throw new Error(
      `The app did not write ${join(output, "manifest.json")}. Make it call app.synth(). If it gives App an outdir, set "output" in cdktf.json to the same folder.`,
    );
  const { stacks } = readManifest(manifest);
  for (const { constructPath, level, message } of Object.values(stacks).flatMap((it) => it.annotations))
    if (level.endsWith("/warn")) context.terminal.progress(`Warning: ${constructPath}: ${message}`);
  const entries = Object.entries(stacks);
  return entries.map(([stack, { workingDirectory, dependencies }]) => {
    const folder = resolve(context.folder, output, workingDirectory);
    // An earlier synth to HCL left this, and Terraform would read every block twice.
    if (existsSync(join(folder, "cdk.tf.json"))) rmSync(join(folder, "cdk.tf"), { force: true });
    return {
      stack,
      dependencies,
      folder,
      code: code?.get(stack),
      env: entries.length > 1 ? ownDataFolder(stack, context.env) : {},
    };
  });
}

/** An absolute TF_DATA_DIR would have all stacks share one backend setting, so each gets a folder inside it. */
function ownDataFolder(stack: string, env: NodeJS.ProcessEnv): Record<string, string> {
  const { TF_DATA_DIR: shared = "" } = env;
  if (!isAbsolute(shared)) return {};
  const selection = join(shared, "environment");
  const workspace = env.TF_WORKSPACE ?? (existsSync(selection) && readFileSync(selection, "utf8").trim());
  return { TF_DATA_DIR: join(shared, "stacks", stack), ...(workspace && { TF_WORKSPACE: workspace }) };
}

type Blocks = Record<string, Record<string, { "//"?: { metadata?: { path?: string } }; lifecycle?: object }>>;

/** What `cdk.tf.json` says beyond the plan. All are empty for a folder that was not synthesized. */
export interface Synthesized {
  /** Construct paths, by `type.name`. */
  readonly paths: ReadonlyMap<string, string>;
  /** The `type.name` of each resource that has an app backed up before its updates. */
  readonly backedUp: ReadonlySet<string>;
  readonly locals: Readonly<Record<string, unknown>>;
}

export function readSynthesized(folder: string): Synthesized {
  const file = join(folder, "cdk.tf.json");
  const { resource = {}, locals = {} } = (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {}) as {
    resource?: Blocks;
    locals?: Synthesized["locals"];
  };
  const backedUp = Object.entries(resource).flatMap(([type, blocks]) =>
    Object.entries(blocks).flatMap(([name, { lifecycle = {} }]) =>
      JSON.stringify(lifecycle).includes('"action.astra_backup.') ? `${type}.${name}` : [],
    ),
  );
  return { paths: pathsIn(resource), backedUp: new Set(backedUp), locals };
}

function pathsIn(resource: Blocks): Map<string, string> {
  return new Map(
    Object.entries(resource).flatMap(([type, blocks]) =>
      Object.entries(blocks).flatMap(([name, block]): [string, string][] => {
        const path = block["//"]?.metadata?.path;
        return path ? [[`${type}.${name}`, path]] : [];
      }),
    ),
  );
}
