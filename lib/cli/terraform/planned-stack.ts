import { Configuration, type Upstream } from "./configuration";
import { stateResources, type Plan, type ResourceChange, type StateResource } from "./plan-json";
import { readSynthesized, type Synthesized, type Workdir } from "./project";

export interface Location {
  readonly stack: string | null;
  readonly address: string;
  /** The construct's path, in a CDKTF project. */
  readonly path: string | null;
}

/** One folder's plan, with what is needed to read it. */
export class PlannedStack {
  readonly configuration: Configuration;
  /** The stack's resources after the refresh. */
  readonly state: StateResource[];
  private readonly synthesized: Synthesized;

  constructor(
    readonly workdir: Workdir,
    readonly plan: Plan,
    standIns?: ReadonlyMap<string, Upstream>,
  ) {
    this.configuration = new Configuration(plan, standIns);
    this.state = stateResources(plan.prior_state);
    this.synthesized = readSynthesized(workdir.folder);
  }

  /**
   * The resource whose id an attribute will hold. The constructs pass some ids through a local value, which a plan does
   * not show, so this also reads the synthesized file. That file may be newer than the plan: use the result only for names.
   */
  referencedBy(resource: ResourceChange, attribute: string): ResourceChange | undefined {
    const [reference = "", another] =
      this.configuration.blockOf(resource)?.expressions[attribute]?.references ?? [];
    if (another || !reference.startsWith("local."))
      return this.configuration.soleTargetOf(resource, attribute);
    const local = this.synthesized.locals[reference.slice("local.".length)];
    return this.plan.resource_changes.find(({ address }) => local === `\${${address}.id}`);
  }

  hasBackupTrigger({ module_address: module, type, name }: ResourceChange): boolean {
    return !module && this.synthesized.backedUp.has(`${type}.${name}`);
  }

  locate({
    address,
    type,
    name,
    index,
  }: Pick<ResourceChange, "address" | "type" | "name" | "index">): Location {
    const path = address.startsWith("module.") ? undefined : this.synthesized.paths.get(`${type}.${name}`);
    const key = index === undefined ? "" : `[${JSON.stringify(index)}]`;
    return { stack: this.workdir.stack ?? null, address, path: path ? path + key : null };
  }
}
