import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import type { Served } from "../providers/plugin/methods";

const ROOT = resolve(__dirname, "..");

interface ProtoService {
  readonly methods: readonly {
    name: string;
    input_type: string;
    output_type: string;
    server_streaming: boolean;
  }[];
}

async function compileProto(path: string): Promise<string> {
  const { compileRaw } = await import("pbf/compile");
  const schema = (await import("pbf/resolve")).resolve(path) as Parameters<typeof compileRaw>[0] & {
    services: ProtoService[];
  };
  const codecs = schema.services
    .flatMap(({ methods }) => methods)
    .map(
      (it) =>
        `${it.name}: { read: read${it.input_type}, write: write${it.output_type}, streams: ${String(it.server_streaming)} }`,
    );
  return `${compileRaw(schema)}\nexport default { ${codecs.join(", ")} };`;
}

/** Compiles `.proto` files at build time, so that no launch pays for that. */
const precompileProto: Plugin = {
  name: "precompile-proto",
  setup(bundler): void {
    bundler.onLoad({ filter: /\.proto$/ }, async ({ path }) => ({ contents: await compileProto(path) }));
  },
};

/** Large libraries that few launches need. In their own files, the others do not even parse them. */
const LAZY_MODULES: Record<string, string> = {
  ...Object.fromEntries(
    ["yaml", "ldapts", "asn1js", "socks", "re2js", "@cfworker/json-schema"].map((name) => [
      name,
      require.resolve(name),
    ]),
  ),
  "./undici-parts": "providers/astra/api/undici-parts.ts",
};

/** The plugin's folder is flat. */
const fileNameOf = (specifier: string): string => specifier.replace(/.*\//, "");

const separateLazyModules: Plugin = {
  name: "separate-lazy-modules",
  setup(bundler): void {
    bundler.onResolve({ filter: new RegExp(`^(${Object.keys(LAZY_MODULES).join("|")})$`) }, ({ path }) => ({
      path: `./${fileNameOf(path)}.js`,
      external: true,
    }));
  },
};

const COMMON: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  // As require(), since import() cannot see the named exports of a minified library.
  supported: { "dynamic-import": false },
  minify: true,
  legalComments: "none",
  logLevel: "warning",
};

/** Builds a self-contained plugin folder. `entry` exports `served`, the result of `serve(provider)`. */
export async function bundlePlugin(name: string, entry: string, folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const executable = join(folder, `terraform-provider-${name}`);
  const launcher = build({
    ...COMMON,
    entryPoints: ["providers/plugin/launcher.ts"],
    outfile: executable,
    banner: { js: "#!/usr/bin/env node" },
  });
  // Otherwise a surrounding project's "type": "module" would apply to these files.
  writeFileSync(join(folder, "package.json"), '{ "type": "commonjs" }\n');
  const libraries = build({
    ...COMMON,
    entryPoints: Object.fromEntries(
      Object.entries(LAZY_MODULES).map(([specifier, source]) => [fileNameOf(specifier), source]),
    ),
    outdir: folder,
    metafile: true,
  });
  const provider = build({
    ...COMMON,
    entryPoints: [entry],
    outfile: join(folder, "provider.js"),
    plugins: [precompileProto, separateLazyModules],
    metafile: true,
  });
  const results = await Promise.all([launcher, libraries, provider]);
  chmodSync(executable, 0o755);
  await saveSchema(folder);
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
  writeFileSync(join(folder, "THIRD_PARTY_LICENSES"), bundledLicenses(inputs));
}

/** With these two files, a launch that only gives the schema need not load the provider. */
async function saveSchema(folder: string): Promise<void> {
  const { methods } = (createRequire(__filename)(join(folder, "provider.js")) as { served: Served }).served;
  const schema = await methods.GetProviderSchema?.(Buffer.alloc(0), () => undefined);
  if (!schema) throw new Error("The provider has no method GetProviderSchema.");
  writeFileSync(join(folder, "schema.bin"), schema);
  writeFileSync(join(folder, "methods.json"), JSON.stringify(Object.keys(methods)));
}

export function bundledLicenses(inputs: readonly string[]): string {
  const packages = inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  return [...new Set(packages)]
    .sort()
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder))
        .filter((file) => /^licen[cs]e/i.test(file))
        .map((file) => {
          const name = folder.replace(/^.*node_modules\//, "");
          return `===== ${name}\n\n${readFileSync(join(ROOT, folder, file), "utf8")}`;
        }),
    )
    .join("\n");
}
