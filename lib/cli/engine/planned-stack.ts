import { Configuration, type Upstream } from "./configuration";
import { stateResources, type Plan, type ResourceChange, type StateResource } from "./plan-json";
import { constructPaths, type Workdir } from "./project";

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
  private readonly paths: Map<string, string>;

  constructor(
    readonly workdir: Workdir,
    readonly plan: Plan,
    standIns?: ReadonlyMap<string, Upstream>,
  ) {
    this.configuration = new Configuration(plan, standIns);
    this.state = stateResources(plan.prior_state);
    this.paths = constructPaths(workdir.folder);
  }

  locate({
    address,
    type,
    name,
    index,
  }: Pick<ResourceChange, "address" | "type" | "name" | "index">): Location {
    const path = address.startsWith("module.") ? undefined : this.paths.get(`${type}.${name}`);
    const key = index === undefined ? "" : `[${JSON.stringify(index)}]`;
    return { stack: this.workdir.stack ?? null, address, path: path ? path + key : null };
  }
}
