// Follows references through a plan's configuration, for values that are not known until apply.
import type { ConfigModule, Expression, Plan, ResourceChange } from "./plan-json";

type ConfigResource = ConfigModule["resources"][number];
type Located = Pick<ResourceChange, "module_address" | "mode" | "type" | "name">;

const MODULE_STEP = /module\.([\w-]+)(?:\[(?:\d+|"(?:\\.|[^"\\])*")\])?/g;
const INSTANCE = /^((?:data\.)?astra_\w+\.[\w-]+)(\[(?:\d+|"(?:\\.|[^"\\])*")\])?/;

const stepsOf = (moduleAddress = ""): string[] => moduleAddress.match(MODULE_STEP) ?? [];
const callName = (step: string): string => /^module\.([\w-]+)/.exec(step)?.[1] ?? "";
const keyOf = (index: ResourceChange["index"]): string =>
  index === undefined ? "" : `[${JSON.stringify(index)}]`;
const localAddress = ({ mode, type, name }: Located): string =>
  `${mode === "data" ? "data." : ""}${type}.${name}`;

/** The address of a resource's block: without its own key, and without those of its modules. */
export const blockAddressOf = (resource: Located): string =>
  [
    ...stepsOf(resource.module_address).map((step) => `module.${callName(step)}`),
    localAddress(resource),
  ].join(".");

/** The output of another stack that a resource stands in for. */
export interface Upstream {
  readonly configuration: Configuration;
  readonly output: string;
}

/** A resource that a value depends on. `null` stands for any other dependency, such as a local value. */
type Source = ResourceChange | null;

const soleOf = ([target, ...more]: readonly Source[]): ResourceChange | undefined =>
  more.length === 0 ? (target ?? undefined) : undefined;

/** Terraform lists `a.b` beside a reference to `a.b.id`. This finds such shorter forms. */
const isShorterForm = (reference: string, all: readonly string[]): boolean =>
  all.some((other) => other.startsWith(`${reference}.`) || other.startsWith(`${reference}[`));

export class Configuration {
  private readonly blocks = new Map<ConfigModule, Map<string, ConfigResource>>();
  private readonly instances = new Map<string, Map<string, ResourceChange>>();

  constructor(
    private readonly plan: Plan,
    private readonly standIns?: ReadonlyMap<string, Upstream>,
  ) {
    for (const change of plan.resource_changes) {
      if (!change.change.after) continue;
      const address = [...stepsOf(change.module_address), localAddress(change)].join(".");
      const known = this.instances.get(address) ?? new Map<string, ResourceChange>();
      this.instances.set(address, known.set(keyOf(change.index), change));
    }
  }

  /** The block that declares a resource, unless it was removed. */
  blockOf(resource: Located): ConfigResource | undefined {
    const module = this.moduleAt(stepsOf(resource.module_address));
    if (!module) return undefined;
    const blocks =
      this.blocks.get(module) ?? new Map(module.resources.map((block) => [block.address, block]));
    this.blocks.set(module, blocks);
    return blocks.get(localAddress(resource));
  }

  declaresAstra(module = this.plan.configuration.root_module): boolean {
    return (
      module.resources.some(({ address }) => address.startsWith("astra_")) ||
      Object.values(module.module_calls ?? {}).some((call) => this.declaresAstra(call.module))
    );
  }

  /** The Astra instances that an attribute refers to. One that cannot be pinned down is left out. */
  targetsOf(source: ResourceChange, attribute: string): ResourceChange[] {
    return this.sourcesOf(source, attribute, false).filter((it) => it !== null);
  }

  /** The instance that an attribute refers to, if it depends on nothing else. */
  soleTargetOf(source: ResourceChange, attribute: string): ResourceChange | undefined {
    return soleOf(this.sourcesOf(source, attribute, false));
  }

  /** The same, if an index made from `count.index` is that very index. That is a guess: a plan does not show arithmetic. */
  guessTargetOf(source: ResourceChange, attribute: string): ResourceChange | undefined {
    return soleOf(this.sourcesOf(source, attribute, true));
  }

  private sourcesOf(source: ResourceChange, attribute: string, mayGuess: boolean): Source[] {
    const block = this.blockOf(source);
    const direct = block?.expressions[attribute]?.references ?? [];
    const viaLoop = direct.some((it) => it.startsWith("each.value"))
      ? (block?.for_each_expression?.references ?? [])
      : [];
    const inStep = (references: string[]): boolean =>
      references === viaLoop ||
      references.includes("each.key") ||
      (mayGuess && references.includes("count.index"));
    const steps = stepsOf(source.module_address);
    const found = [direct, viaLoop].flatMap((references) =>
      this.follow(steps, { references }, inStep(references) ? source.index : undefined),
    );
    // `each.value` may be anything, unless the loop runs over the instances themselves.
    const opaqueLoop = direct.some((it) => it.startsWith("each.value")) && viaLoop.length === 0;
    return [...new Set([...found, ...(opaqueLoop ? [null] : [])])];
  }

  private follow(
    steps: readonly string[],
    expression: Expression | undefined,
    index: ResourceChange["index"],
  ): Source[] {
    const references = expression?.references ?? [];
    return references.flatMap((reference): Source[] => {
      const upstream = this.standIns?.get(reference.replace(/\.output$/, ""));
      if (upstream) {
        const { configuration: other, output } = upstream;
        return other.follow([], other.moduleAt([])?.outputs[output]?.expression, undefined);
      }

      const [, variable] = /^var\.([\w-]+)$/.exec(reference) ?? [];
      if (variable && steps.length > 0) {
        const outer = steps.slice(0, -1);
        return this.follow(
          outer,
          this.moduleAt(outer)?.module_calls?.[callName(steps.at(-1) ?? "")]?.expressions[variable],
          undefined,
        );
      }
      const [, call, output] = /^(module\.[\w-]+(?:\[[^\]]*\])?)\.([\w-]+)$/.exec(reference) ?? [];
      if (call && output)
        return this.follow(
          [...steps, call],
          this.moduleAt([...steps, call])?.outputs[output]?.expression,
          undefined,
        );

      const [, address, key] = INSTANCE.exec(reference) ?? [];
      if (!address) {
        const isFollowed =
          /^(each|count)\./.test(reference) || (steps.length > 0 && reference.startsWith("var."));
        return isFollowed || isShorterForm(reference, references) ? [] : [null];
      }
      if (!key && references.some((other) => other.startsWith(`${address}[`))) return [];
      const instances =
        this.instances.get([...steps, address].join(".")) ?? new Map<string, ResourceChange>();
      const found = key
        ? instances.get(key)
        : instances.size === 1
          ? [...instances.values()][0]
          : instances.get(keyOf(index));
      return [found ?? null];
    });
  }

  private moduleAt(steps: readonly string[]): ConfigModule | undefined {
    return steps.reduce<ConfigModule | undefined>(
      (module, step) => module?.module_calls?.[callName(step)]?.module,
      this.plan.configuration.root_module,
    );
  }
}
