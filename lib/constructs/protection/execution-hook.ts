import type { Construct } from "constructs";
import type { Attributes, Flag } from "../base/attributes";
import { flag, ifUnset, listOf, objectOf, reference, text, type Kinds } from "../base/props";
import { idFor, type Reference } from "../base/references";
import { AstraResource, RESOURCE_KINDS, type AstraResourceProps } from "../base/resource";
import { requireProps } from "../base/validation";

export interface MatchingCriterion {
  readonly type: "containerImage" | "containerName" | "podName" | "podLabel" | "namespaceName";
  /** An RE2 pattern, which is not anchored. */
  readonly value: string;
}

export interface HookOptions extends AstraResourceProps {
  /** The script to run. */
  readonly script: Reference;
  /** The operation that it goes with. */
  readonly action: "snapshot" | "backup" | "restore" | "failover";
  /** Before or after that. `restore` and `failover` have only `post`. */
  readonly stage: "pre" | "post";
  /** For the script: up to 16, all different. @default none */
  readonly arguments?: readonly string[];
  /** It runs in the containers that match all of these. @default every container of the app */
  readonly matchingCriteria?: readonly MatchingCriterion[];
  /** The name shown in Astra. @default the construct's id */
  readonly name?: string;
  /** Whether it runs. @default true */
  readonly enabled?: Flag;
  /** What it is for. @default none */
  readonly description?: string;
}

export interface ExecutionHookProps extends HookOptions {
  /** The app in whose containers it runs. `app.addHook` sets it. */
  readonly app: Reference;
}

const KINDS: Kinds<ExecutionHookProps> = {
  ...RESOURCE_KINDS,
  app: reference,
  script: reference,
  action: text,
  stage: text,
  name: text,
  description: text,
  arguments: listOf(text),
  matchingCriteria: ifUnset(
    listOf(objectOf<MatchingCriterion>({ type: text, value: text })),
    "runs the script in every container",
  ),
  enabled: ifUnset(flag, "lets it run"),
};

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

  constructor(scope: Construct, id: string, props: ExecutionHookProps) {
    super(scope, id, ExecutionHook.tfResourceType, props, KINDS);
    requireProps(this, props, ["app", "script", "action", "stage"]);
  }

  protected attributes(): Attributes {
    const { props } = this;
    return {
      name: props.name ?? this.node.id,
      app_id: idFor(this, props.app),
      hook_source_id: idFor(this, props.script),
      action: props.action,
      stage: props.stage,
      arguments: props.arguments,
      matching_criteria: props.matchingCriteria,
      enabled: props.enabled,
      description: props.description,
    };
  }
}
