// The actions that a plan runs. Their arguments are left out, since another provider's may be secret.
import type { Names } from "../account/names";
import { textIn } from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import type { Change } from "../predict/changes";
import { line, own, type Line } from "../terminal/line";

export interface Invocation {
  readonly stack: string | null;
  readonly address: string;
  readonly type: string;
  /** For `astra_backup`: the name of the app, if the plan shows it. */
  readonly app: string | null;
  /** Such as `BeforeUpdate`, with the address of the resource. `null` for an action that `-invoke` asked for. */
  readonly trigger: { readonly event: string; readonly resource: string } | null;
}

export const findInvocations = (stacks: readonly PlannedStack[], names: Names): Invocation[] =>
  stacks.flatMap(({ plan, workdir }) =>
    plan.action_invocations.map(
      ({ address, type, config_values: config, lifecycle_action_trigger: trigger }) => ({
        stack: workdir.stack ?? null,
        address,
        type,
        app: type === "astra_backup" && textIn(config, "app_id") ? names.of(String(config.app_id)) : null,
        trigger: trigger
          ? { event: trigger.action_trigger_event, resource: trigger.triggering_resource_address }
          : null,
      }),
    ),
  );

/** Terraform runs no action before it destroys a resource. Only a synthesized file shows which resources have one. */
export const unprotectedReplacements = (changes: readonly Change[]): string[] =>
  changes
    .filter(
      ({ stack, resource, action, undecided }) =>
        action === "replace" && !undecided && stack.hasBackupTrigger(resource),
    )
    .map(({ stack, resource }) => {
      const { path, address } = stack.locate(resource);
      return `${path ?? address} is replaced, so its backUpBefore takes no backup. Run "cdktf-astra backup APP" before you deploy.`;
    });

function describeRun({ address, trigger }: Invocation): Line {
  if (!trigger) return line`run ${address}`;
  const [, when, change] = /^(before|after)(create|update)$/.exec(trigger.event.toLowerCase()) ?? [];
  return when && change
    ? line`run ${address} ${own(when)} ${trigger.resource} is ${own(change)}d`
    : line`run ${address} on ${trigger.event} of ${trigger.resource}`;
}

export const describeInvocation = (it: Invocation): Line => [
  ...(it.app === null ? [] : line`back up the app ${it.app}: `),
  ...describeRun(it),
  ...(it.stack === null ? [] : line`, in the stack ${it.stack}`),
];
