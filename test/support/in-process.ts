// Calls the provider's service as an engine would, for orders of calls that no released engine makes.
import { astraProvider } from "../../providers/astra/provider";
import { fromWire, toWire } from "../../providers/plugin/messages";
import { createService } from "../../providers/plugin/service";
import type { Astra } from "./astra";

const NO_NOTE = new Uint8Array();

/** One plan or one apply. */
export async function startRun({ sim }: Astra, engineVersion = "1.17.0") {
  const { methods } = createService(astraProvider);
  const errors: string[] = [];
  const warnings: string[] = [];

  async function call(method: string, request: object): Promise<any> {
    const reply: any = await methods[method]!({ typeName: "", ...request } as any);
    for (const { severity, summary } of reply.diagnostics) (severity === 1 ? errors : warnings).push(summary);
    return reply;
  }

  const settings = { endpoint: sim.endpoint, account_id: sim.accountId, token: sim.token };
  const trust = { ca_file: sim.env.ASTRA_CA_FILE };
  await call("ConfigureProvider", {
    engineVersion,
    config: toWire(astraProvider.schema, { ...settings, ...trust }),
  });

  function type(typeName: string) {
    const { schema } = astraProvider.resources.find(({ name }) => name === typeName)!;
    const planOnce = (prior: any, config: any, note = NO_NOTE) =>
      call("PlanResourceChange", {
        typeName,
        prior: toWire(schema, prior),
        config: toWire(schema, config),
        note,
      });
    return {
      load: (values: object) =>
        call("UpgradeResourceState", {
          typeName,
          version: 0,
          stored: { json: Buffer.from(JSON.stringify(values)) },
        }),

      async refresh(values: any) {
        return fromWire(
          schema,
          (await call("ReadResource", { typeName, state: toWire(schema, values) })).state,
        );
      },

      /** With the second call that Terraform makes for a replacement. `forced` stands for -replace. */
      async plan(prior: any, config: any, forced = false) {
        const first = await planOnce(prior, config);
        if (forced || first.replace?.length > 0) await planOnce(null, config, first.note);
        return first;
      },
    };
  }

  return { type, errors, warnings };
}
