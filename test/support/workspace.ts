import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { installProvider } from "../../lib/install/install";
import type { SimulatorOptions } from "../../lib/simulator";
import { isolatedEnv, ROOT } from "../../scripts/engine";
import { Astra } from "./astra";
import { withAttachedProvider } from "./attach";
import { callCommand } from "./command-line";
import { readJson, scratchFolder, start, succeeded, testIf, writeFiles, type Result } from "./process";

export const ENGINE = process.env.TEST_ENGINE!;
export const CLI = join(ROOT, "dist/lib/cli/main.js");

export const testWithEngine = testIf(ENGINE, "the quick tests run no engine");

const [, major, minor] = /v(\d+)\.(\d+)/.exec(process.env.TEST_ENGINE_VERSION ?? "") ?? [];
const VERSION = Number(major) * 100 + Number(minor);
export const testWithWriteOnly = testIf(VERSION >= 111, "needs an engine with write-only attributes");
export const HAS_EPHEMERAL_RESOURCES = VERSION >= 111;
export const testWithEphemeral = testIf(HAS_EPHEMERAL_RESOURCES, "needs an engine with ephemeral resources");
/** Whether the engine tells the id of a new object from any other unknown value. */
export const KEEPS_REFINEMENTS = VERSION >= 106;
export const testWithRefinements = testIf(KEEPS_REFINEMENTS, "needs an engine that keeps refinements");
export const testWithRemovedBlocks = testIf(VERSION >= 107, "needs an engine with removed blocks");
export const IS_OPENTOFU = /^OpenTofu/.test(process.env.TEST_ENGINE_VERSION ?? "");
export const HAS_ACTIONS = VERSION >= 114 && !IS_OPENTOFU;
export const testWithActions = testIf(HAS_ACTIONS, "needs an engine with actions");
export const READS_IMPORT_IDS_AS_TEMPLATES = VERSION >= 106;
export const testWithOpenTofu = testIf(
  process.env.TEST_OPENTOFU,
  "the pinned OpenTofu is not available here",
);

export const SECRETS = {
  LDAP_PASSWORD: "bind-password-1",
  JO_PASSWORD: "first-password-1",
  OTHER_PASSWORD: "second-password-2",
};

export const ref = (address: string) => `\${${address}}`;

/** Blocks by address, such as `astra_user.jo` or `data.astra_users.all`. `undefined` leaves one out. */
export type Blocks = Record<string, object | undefined>;

/** A new address is refused in one of two ways, depending on whether the engine has reached the old address yet. Both say this. */
export const MOVE_ADVICE = /If it only has a new address, (move it|write movedFrom or a moved block)/;

/** For a refusal that stops several resources, of which all but one only point to it. */
export function expectErrors(result: Result, ...fragments: (string | RegExp)[]) {
  for (const fragment of fragments) expect(result.text).toMatch(fragment);
  expect(result.code).toBe(1);
  expect(result.text.match(/Error: (?!This object was left as it is)/g)).toHaveLength(1);
  expect(result.text).not.toMatch(/\.[jt]s:\d+|Unexpected provider error|bug in the provider/);
}

export function expectOneError(result: Result, ...fragments: (string | RegExp)[]) {
  expectErrors(result, ...fragments);
  expect(result.text.match(/Error: /g)).toHaveLength(1);
}

/** A folder that the real engine runs in, against its own simulator. */
export class Workspace {
  readonly dir = scratchFolder();
  readonly env: NodeJS.ProcessEnv;
  /** Where the engine runs; for a CDKTF app, the stack's folder. */
  cwd = this.dir;
  provider: object = {};

  constructor(
    readonly astra: Astra,
    readonly engine = ENGINE,
  ) {
    this.env = { ...isolatedEnv(engine, this.dir), ...astra.sim.env, ...SECRETS };
  }

  static async create(options?: SimulatorOptions, engine?: string) {
    return new Workspace(await Astra.start(options), engine);
  }

  get sim() {
    return this.astra.sim;
  }

  files(files: Record<string, string | Buffer>) {
    writeFiles(this.dir, files);
    return this;
  }

  async configure(blocks: Blocks, extra = {}) {
    const config: any = {
      terraform: { required_providers: { astra: { source: "localhost/astra-control/astra" } } },
      provider: { astra: this.provider },
      ...extra,
    };
    for (const [address, block] of Object.entries(blocks)) {
      const steps = (
        /^(action|data|ephemeral|output|variable)\./.test(address) ? address : `resource.${address}`
      ).split(".");
      const name = steps.pop()!;
      if (block) steps.reduce((parent, step) => (parent[step] ??= {}), config)[name] = block;
    }
    this.files({ "main.tf.json": JSON.stringify(config, null, 1) });
    if (!existsSync(join(this.dir, ".terraform"))) await this.init();
  }

  async init() {
    installProvider(this.dir);
    succeeded(await this.run("init", "-input=false"));
  }

  private startWith(env: NodeJS.ProcessEnv, command: string, args: string[]) {
    return start(
      this.engine,
      [command, ...(command === "state" ? [] : ["-no-color"]), ...args],
      this.cwd,
      env,
    );
  }

  start(command: string, ...args: string[]) {
    return this.startWith(this.env, command, args);
  }

  run(command: string, ...args: string[]) {
    return withAttachedProvider(
      command,
      this.cwd,
      this.env,
      (env) => this.startWith(env, command, args).done,
    );
  }

  /** Calls a command in this process. */
  cli(...args: string[]) {
    return callCommand(args, this.dir, this.env);
  }

  /** Launches the real executable, for a test of what only a process has, such as its console or its exit code. */
  launchCli(...args: string[]) {
    return start(process.execPath, [CLI, ...args], this.dir, this.env).done;
  }

  async tryApply(blocks?: Blocks, ...args: string[]) {
    if (blocks) await this.configure(blocks);
    return this.run("apply", "-auto-approve", "-input=false", ...args);
  }

  async apply(blocks?: Blocks, ...args: string[]) {
    return succeeded(await this.tryApply(blocks, ...args));
  }

  async destroy() {
    return succeeded(await this.run("destroy", "-auto-approve", "-input=false"));
  }

  async tryPlan(blocks?: Blocks, ...args: string[]) {
    if (blocks) await this.configure(blocks);
    return this.run("plan", "-input=false", "-out=saved.tfplan", ...args);
  }

  /** Saves a plan, and returns what it does to each resource that it touches. */
  async plan(blocks?: Blocks, ...args: string[]) {
    const { text } = succeeded(await this.tryPlan(blocks, ...args));
    const json = JSON.parse(succeeded(await this.run("show", "-json", "saved.tfplan")).stdout);
    const touched = (json.resource_changes ?? []).filter(
      (it: any) => it.mode === "managed" && it.change.actions[0] !== "no-op",
    );
    return {
      text,
      json,
      actions: Object.fromEntries(touched.map((it: any) => [it.address, it.change.actions.join("+")])),
      changes: Object.fromEntries(touched.map((it: any) => [it.address, it.change])),
    };
  }

  applySaved() {
    return this.run("apply", "-input=false", "saved.tfplan");
  }

  async expectNoChanges(blocks?: Blocks) {
    const { text } = succeeded(await this.tryPlan(blocks));
    expect(text).toMatch("No changes.");
  }

  /** Attributes by address, read from the state file. */
  state(file = join(this.dir, "terraform.tfstate")): Record<string, any> {
    const resources = existsSync(file) ? readJson(file).resources : [];
    return Object.fromEntries(
      resources
        .filter((it: any) => it.instances.length > 0)
        .map((it: any) => [
          `${it.mode === "data" ? "data." : ""}${it.type}.${it.name}`,
          it.instances[0].attributes,
        ]),
    );
  }

  forgetState() {
    rmSync(join(this.dir, "terraform.tfstate"));
  }
}
