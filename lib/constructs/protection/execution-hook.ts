import { Construct } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import type { Attributes, Flag } from "../base/attributes";
import { asAttribute, flag, ifUnset, listOf, objectOf, reference, text, type PropTypes } from "../base/props";
import type { IApp, IHookScript, Reference } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { requireProps } from "../base/validation";

export interface MatchingCriterion {
  /** What the pattern is matched against. */
  readonly type: "containerImage" | "containerName" | "podName" | "podLabel" | "namespaceName";
  /** An RE2 pattern, which is not anchored. */
  readonly value: string;
}

export interface HookOptions extends AstraResourceProps {
  /** The script to run. */
  readonly script: IHookScript;
  /** The operation that it goes with. */
  readonly action: "snapshot" | "backup" | "restore" | "failover";
  /** Before or after that. `restore` and `failover` have only `post`. */
  readonly stage: "pre" | "post";
  /** For the script: up to 16, all different. @default none */
  readonly arguments?: readonly string[];
  /** It runs in the containers that match all of these. @default every container of the app */
  readonly matchingCriteria?: readonly MatchingCriterion[];
  /** The name shown in Astra. Unique among the app's hooks. @default the construct's id */
  readonly name?: string;
  /** Whether it runs. @default true */
  readonly enabled?: Flag;
  /** What it is for. @default none */
  readonly description?: string;
}

export interface ExecutionHookProps extends HookOptions {
  /** The app in whose containers it runs. `app.addHook` sets it. */
  readonly app: IApp;
}

const PROP_TYPES: PropTypes<ExecutionHookProps> = {
  name: text,
  app: reference("app"),
  script: asAttribute("hook_source_id", reference("hook script")),
  action: text,
  stage: text,
  arguments: listOf(text),
  matchingCriteria: ifUnset(
    listOf(objectOf<MatchingCriterion>({ type: text, value: text })),
    "runs the script in every container",
  ),
  enabled: ifUnset(flag, "lets it run"),
  description: text,
  ...RESOURCE_PROP_TYPES,
};

const hooksByApp = new WeakMap<Reference, Map<string, ExecutionHook>>();

/**
 * Runs a script in an app's containers before or after an operation. `app.addHook` is shorter.
 *
 * @example
 * new ExecutionHook(this, "freeze", {
 *   app: new DataAstraApp(this, "shop", { name: "shop" }),
 *   script: new HookScript(this, "db", { file: "freeze.sh" }),
 *   action: "snapshot",
 *   stage: "pre",
 *   matchingCriteria: [{ type: "containerImage", value: "postgres" }],
 * });
 */
export class ExecutionHook extends AstraResource<ExecutionHookProps> {
  static readonly tfResourceType = "astra_execution_hook";
  readonly _astraType = ExecutionHook.tfResourceType;

  constructor(scope: Construct, id: string, props: ExecutionHookProps) {
    super(scope, id, ExecutionHook.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["app", "script", "action", "stage"]);
    this.node.addValidation({ validate: () => this.twinErrors() });
  }

  private get hookName(): string {
    return this.props.name ?? this.node.id;
  }

  /** A plan cannot tell that two hooks are for one app while that app does not exist yet. */
  private twinErrors(): string[] {
    if (this.count !== undefined || this.forEach || !Construct.isConstruct(this.props.app)) return [];
    const hooks = hooksByApp.get(this.props.app) ?? new Map<string, ExecutionHook>();
    const first = hooks.get(this.hookName) ?? this;
    hooksByApp.set(this.props.app, hooks.set(this.hookName, first));
    if (first === this) return [];
    return [
      `${first.node.path} gives this app a hook called ${quote(this.hookName)} already. Choose another name.`,
    ];
  }

  protected override attributes(): Attributes {
    return { ...super.attributes(), name: this.hookName };
  }
}
