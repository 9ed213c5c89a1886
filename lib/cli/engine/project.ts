import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { readTextFile } from "../../../providers/astra/inputs/files";
import { capture, progress } from "./run";

/** A folder that the engine runs in. */
export interface Workdir {
  /** Absent for a plain HCL folder. */
  readonly stack?: string;
  readonly folder: string;
  /** The stacks that deploy before this one. */
  readonly dependencies?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

export const labelOf = ({ stack, folder }: Workdir): string => stack ?? folder;

const projectFile = z.object({
  app: z.string(),
  output: z.string().default("cdktf.out"),
  context: z.record(z.string(), z.unknown()).default({}),
  terraformModules: z.array(z.union([z.string(), z.looseObject({ source: z.string() })])).default([]),
});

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

function readProject(): z.infer<typeof projectFile> {
  if (!existsSync("cdktf.json")) {
    throw new Error(
      "There is no cdktf.json here. Run this in a CDKTF project, or name an HCL folder with --dir.",
    );
  }
  try {
    return projectFile.parse(JSON.parse(readTextFile("cdktf.json", "the project")));
  } catch {
    throw new Error('cdktf.json is not valid JSON with an "app" command. Check it with "cdktf synth".');
  }
}

/** Runs the app as `cdktf synth` would, which also suits projects that use another CLI. */
export async function synthesize(engine: string): Promise<Workdir[]> {
  const { app, output, context, terraformModules } = readProject();
  const cdktfRelativeModules = terraformModules.filter((it) =>
    /^\.\.?\//.test(typeof it === "string" ? it : it.source),
  );
  const env = {
    ...process.env,
    PATH: `${resolve("node_modules/.bin")}:${process.env.PATH ?? ""}`,
    TERRAFORM_BINARY_NAME: engine,
    CDKTF_OUTDIR: output,
    CDKTF_CONTEXT_JSON: JSON.stringify({ ...context, cdktfRelativeModules }),
    SYNTH_HCL_OUTPUT: "false",
  };
  progress("Synthesizing...");
  await capture("Synthesizing", app, [], { shell: true, env });
  const manifest = join(output, "manifest.json");
  if (!existsSync(manifest)) throw new Error(`The app wrote no ${manifest}. Make it call app.synth().`);
  const { stacks } = manifestFile.parse(JSON.parse(readFileSync(manifest, "utf8")));
  for (const { constructPath, level, message } of Object.values(stacks).flatMap((it) => it.annotations))
    if (level.endsWith("/warn")) progress(`Warning: ${constructPath}: ${message}`);
  return Object.entries(stacks).map(([stack, { workingDirectory, dependencies }]) => ({
    stack,
    dependencies,
    folder: resolve(output, workingDirectory),
  }));
}

type Blocks = Record<string, Record<string, { "//"?: { metadata?: { path?: string } } }>>;

/** What `cdk.tf.json` says beyond the plan. Both are empty for a folder that was not synthesized. */
export interface Synthesized {
  /** Construct paths, by `type.name`. */
  readonly paths: ReadonlyMap<string, string>;
  readonly locals: Readonly<Record<string, unknown>>;
}

export function readSynthesized(folder: string): Synthesized {
  const file = join(folder, "cdk.tf.json");
  const { resource = {}, locals = {} } = (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {}) as {
    resource?: Blocks;
    locals?: Synthesized["locals"];
  };
  return { paths: pathsIn(resource), locals };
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
