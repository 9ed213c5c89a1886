// The actions that a plan runs. Their arguments are left out, since another provider's may be secret.
import type { PlannedStack } from "../engine/planned-stack";
import { line, own, type Line } from "../report/line";

export interface Invocation {
  readonly stack: string | null;
  readonly address: string;
  readonly type: string;
  /** Such as `BeforeUpdate`, with the address of the resource. `null` for an action that `-invoke` asked for. */
  readonly trigger: { readonly event: string; readonly resource: string } | null;
}

export const findInvocations = (stacks: readonly PlannedStack[]): Invocation[] =>
  stacks.flatMap(({ plan, workdir }) =>
    plan.action_invocations.map(({ address, type, lifecycle_action_trigger: trigger }) => ({
      stack: workdir.stack ?? null,
      address,
      type,
      trigger: trigger
        ? { event: trigger.action_trigger_event, resource: trigger.triggering_resource_address }
        : null,
    })),
  );

export function describeInvocation({ address, trigger }: Invocation): Line {
  if (!trigger) return line`run ${address}`;
  const [, when, change] = /^(before|after)(create|update)$/.exec(trigger.event.toLowerCase()) ?? [];
  return when && change
    ? line`run ${address} ${own(when)} ${trigger.resource} is ${own(change)}d`
    : line`run ${address} on ${trigger.event} of ${trigger.resource}`;
}
