// Follows references through a plan's configuration, for values that are not known until apply.
import type { ConfigModule, Expression, Plan, ResourceChange } from "./plan-json";

type ConfigResource = ConfigModule["resources"][number];
type Located = Pick<ResourceChange, "module_address" | "mode" | "type" | "name">;

const MODULE_STEP = /module\.([\w-]+)(?:\[(?:\d+|"(?:\\.|[^"\\])*")\])?/g;
const INSTANCE = /^((?:data\.)?astra_\w+\.[\w-]+)(\[(?:\d+|"(?:\\.|[^"\\])*")\])?/;

const stepsOf = (moduleAddress = ""): string[] => moduleAddress.match(MODULE_STEP) ?? [];
const callName = (step: string): string => /^module\.([\w-]+)/.exec(step)?.[1] ?? "";
const localAddress = ({ mode, type, name }: Located): string =>
  `${mode === "data" ? "data." : ""}${type}.${name}`;

export class Configuration {
  private readonly blocks = new Map<ConfigModule, Map<string, ConfigResource>>();
  private readonly instances = new Map<string, ResourceChange[]>();

  constructor(private readonly plan: Plan) {
    for (const change of plan.resource_changes) {
      if (!change.change.after) continue;
      const address = [...stepsOf(change.module_address), localAddress(change)].join(".");
      const known = this.instances.get(address);
      if (known) known.push(change);
      else this.instances.set(address, [change]);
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

  /** The Astra instances that an attribute refers to. One that cannot be pinned down is left out. */
  targetsOf(source: ResourceChange, attribute: string): ResourceChange[] {
    const block = this.blockOf(source);
    const direct = block?.expressions[attribute]?.references ?? [];
    const viaLoop = direct.some((it) => it.startsWith("each.value"))
      ? (block?.for_each_expression?.references ?? [])
      : [];
    const inStep = (references: string[]): boolean =>
      references === viaLoop || references.some((it) => /^(each\.key|count\.index)$/.test(it));
    const steps = stepsOf(source.module_address);
    const found = [direct, viaLoop].flatMap((references) =>
      this.follow(steps, { references }, inStep(references) ? source.index : undefined),
    );
    return [...new Set(found)];
  }

  private follow(
    steps: readonly string[],
    expression: Expression | undefined,
    index: ResourceChange["index"],
  ): ResourceChange[] {
    const references = expression?.references ?? [];
    return references.flatMap((reference) => {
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
      // Terraform also lists each shorter form of a reference.
      if (!address || (!key && references.some((other) => other.startsWith(`${address}[`)))) return [];
      const instances = this.instances.get([...steps, address].join(".")) ?? [];
      if (key) return instances.filter((it) => it.address.endsWith(key));
      return instances.length === 1
        ? instances
        : instances.filter((it) => index !== undefined && it.index === index);
    });
  }

  private moduleAt(steps: readonly string[]): ConfigModule | undefined {
    return steps.reduce<ConfigModule | undefined>(
      (module, step) => module?.module_calls?.[callName(step)]?.module,
      this.plan.configuration.root_module,
    );
  }
}
