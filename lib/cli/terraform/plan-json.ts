// The parts of `terraform show -json` that reports read.
import * as z from "zod";
import { PROVIDER_ADDRESS } from "../../install/package";

const fields = z.record(z.string(), z.unknown());
/** Terraform writes `false` where there is nothing to mark. */
const marks = fields.catch({});

const identity = {
  address: z.string(),
  mode: z.string(),
  type: z.string(),
  name: z.string(),
  index: z.union([z.string(), z.number()]).optional(),
  provider_name: z.string(),
};

const resourceChange = z.object({
  ...identity,
  module_address: z.string().optional(),
  previous_address: z.string().optional(),
  deposed: z.string().optional(),
  action_reason: z.string().optional(),
  change: z.object({
    actions: z.array(z.string()),
    before: fields.nullable().default(null),
    after: fields.nullable().default(null),
    after_unknown: marks,
    before_sensitive: marks,
    after_sensitive: marks,
    importing: z.unknown().optional(),
  }),
});

const stateModule = z.object({
  resources: z
    .array(z.object({ ...identity, values: fields.default({}), sensitive_values: marks }))
    .default([]),
  get child_modules() {
    return z.array(stateModule).optional();
  },
});

const expression = z
  .object({ constant_value: z.unknown().optional(), references: z.array(z.string()).optional() })
  .catch({})
  // For a configuration in JSON, the engine gives the text of a template as if it were its value.
  .transform((it): Expression => (it.references?.length ? { references: it.references } : it));
const expressions = z.record(z.string(), expression).default({});

const configModule = z.object({
  resources: z
    .array(
      z.object({
        address: z.string(),
        provider_config_key: z.string(),
        expressions,
        for_each_expression: expression.optional(),
        count_expression: expression.optional(),
      }),
    )
    .default([]),
  outputs: z.record(z.string(), z.object({ expression })).default({}),
  get module_calls() {
    return z
      .record(
        z.string(),
        z.object({
          expressions,
          module: configModule,
          for_each_expression: expression.optional(),
          count_expression: expression.optional(),
        }),
      )
      .optional();
  },
});

export const stateJson = z.object({ values: z.object({ root_module: stateModule }).optional() });

export const planJson = z.object({
  format_version: z.string().regex(/^1\./),
  terraform_version: z.string().optional(),
  planned_values: z.object({
    outputs: z
      .record(z.string(), z.object({ sensitive: z.boolean().optional(), type: z.unknown().optional() }))
      .default({}),
  }),
  errored: z.boolean().optional(),
  /** Terraform writes this from 1.8 on. OpenTofu does not. */
  complete: z.boolean().optional(),
  action_invocations: z
    .array(
      z.object({
        address: z.string(),
        type: z.string(),
        config_values: fields.catch({}),
        lifecycle_action_trigger: z
          .object({ triggering_resource_address: z.string(), action_trigger_event: z.string() })
          .optional(),
      }),
    )
    .default([]),
  variables: z.record(z.string(), z.object({ value: z.unknown().optional() })).default({}),
  resource_changes: z.array(resourceChange).default([]),
  resource_drift: z.array(resourceChange).default([]),
  output_changes: z
    .record(
      z.string(),
      z.object({
        actions: z.array(z.string()),
        after: z.unknown().optional(),
        after_unknown: z.unknown().optional(),
      }),
    )
    .default({}),
  prior_state: stateJson.optional(),
  configuration: z.object({
    provider_config: z
      .record(
        z.string(),
        z.object({
          full_name: z.string().optional(),
          alias: z.string().optional(),
          module_address: z.string().optional(),
          expressions,
        }),
      )
      .default({}),
    root_module: configModule,
  }),
});

export interface Plan extends z.infer<typeof planJson> {
  /** The warnings that the Astra provider gave during the plan. A plan file holds none. */
  readonly warnings?: readonly {
    readonly summary: string;
    readonly detail: string;
    readonly address?: string;
  }[];
  /** The engine's own file, for a plan that will be applied. */
  readonly file?: Buffer;
}
export type ResourceChange = z.infer<typeof resourceChange>;
export type ConfigModule = z.infer<typeof configModule>;
export interface Expression {
  readonly constant_value?: unknown;
  readonly references?: string[];
}
export type StateResource = z.infer<typeof stateModule>["resources"][number];
export type Fields = z.infer<typeof fields>;

export const isAstra = (resource: { provider_name: string }): boolean =>
  resource.provider_name === PROVIDER_ADDRESS;

export const isManagedAstra = (resource: { provider_name: string; mode: string }): boolean =>
  isAstra(resource) && resource.mode === "managed";

export function stateResources(state: z.infer<typeof stateJson> | undefined): StateResource[] {
  const collect = (module: z.infer<typeof stateModule>): StateResource[] => [
    ...module.resources,
    ...(module.child_modules ?? []).flatMap(collect),
  ];
  return state?.values ? collect(state.values.root_module) : [];
}

/** Whether any part of a value is marked unknown or sensitive. */
export const isMarked = (mark: unknown): boolean =>
  mark === true || (typeof mark === "object" && mark !== null && Object.values(mark).some(isMarked));

export const textIn = (values: Fields | null | undefined, name: string): string | undefined => {
  const value = values?.[name];
  return typeof value === "string" && value !== "" ? value : undefined;
};

export type Action = "create" | "update" | "replace" | "delete" | "forget" | "read" | "no-op";

export const actionOf = ({ change: { actions } }: ResourceChange): Action =>
  actions.length > 1 ? "replace" : (actions[0] as Action);
