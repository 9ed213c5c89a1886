import { HookScript, ManagedApp, Secret, Setting } from "../../lib";
import { scheduleDeclaration } from "../../providers/astra/protection/schedule/catalog";
import { timing } from "../../providers/astra/protection/schedule/timing";
import { resources } from "../../providers/astra/resources";
import { validateConfig } from "../../providers/plugin/validate";
import { mapFields } from "../../providers/plugin/values";
import { synth } from "../support/app";
import { SAVED_FORMS } from "../support/encodings";
import { scratchFolder, writeFiles } from "../support/process";

const id = "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11";
const DAILY = { granularity: "daily", hour: 2, enabled: true, snapshot_retention: 7, backup_retention: 7 };
const VALID: Record<string, object> = {
  schedule: { ...DAILY, app_id: id },
  app: { name: "a", cluster_id: id, namespaces: [{ name: "a", label_selectors: null }] },
  hook_source: { name: "a", source: "sync" },
  execution_hook: { name: "a", app_id: id, hook_source_id: id, action: "backup", stage: "pre" },
  setting: { name: "a", config: "{}" },
};

function complaint(type: string, changes: object) {
  const resource = resources.find(({ name }) => name === `astra_${type}`)!;
  try {
    return validateConfig(resource, {
      ...mapFields(resource.schema, () => null),
      ...VALID[type],
      ...changes,
    })[0]?.detail;
  } catch (error: any) {
    return error.message;
  }
}

test.each<[string, object, string]>([
  ["schedule", { hour: null }, "needs hour"],
  ["schedule", { granularity: "hourly" }, "takes no hour"],
  ["schedule", { granularity: "weekly", day_of_week: 8 }, "from 0 to 7"],
  ["schedule", { backup_retention: 1.5 }, "whole number"],
  ["app", { namespaces: [] }, "at least one namespace"],
  ["app", { namespaces: [{ name: "Web ", label_selectors: null }] }, "not a Kubernetes name"],
  ["hook_source", { source: "freeze.sh" }, "looks like a path"],
  ["hook_source", { source: "a".repeat(96 * 1024 + 1) }, "takes 96 KiB"],
  ["hook_source", { source: "#!/bin/sh\necho a\rb\n" }, "carriage return inside line 2"],
  ["execution_hook", { action: "restore" }, 'Set stage to "post"'],
  ["execution_hook", { arguments: ["-v", "-v"] }, "in the list twice"],
  ["execution_hook", { matching_criteria: [{ type: "pod", value: "a" }] }, "Use one of: containerImage"],
  ["setting", { name: "astra.account.ldap" }, "Use astra_ldap_setting"],
  ["setting", { config: "port = 25" }, "jsonencode"],
])("astra_%s case %# is refused", (type, changes, message) => {
  expect([complaint(type, {}), complaint(type, changes)]).toEqual([
    undefined,
    expect.stringContaining(message),
  ]);
});

test("a schedule is weaker with less retention, another period, when disabled, or with a value that is not known", () => {
  const weakens = (changes: object) => scheduleDeclaration.meanings.weakens(DAILY, { ...DAILY, ...changes });
  expect(
    [
      { snapshot_retention: 6 },
      { granularity: "weekly" },
      { enabled: false },
      { backup_retention: undefined },
    ].map(weakens),
  ).not.toContain(false);
  expect([{ hour: 3 }, { backup_retention: 8 }].map(weakens)).toEqual([false, false]);
});

test.each([
  [28, 29, true],
  [1, 31, true],
  [30, 31, true],
  [15, undefined, true],
  [1, 28, false],
  [31, 30, false],
  [31, 31, false],
])("a monthly schedule that moves from day %s to day %s is weaker: %s", (from, to, isWeaker) => {
  const on = (day_of_month?: number) => ({ ...DAILY, granularity: "monthly", day_of_month });
  expect(scheduleDeclaration.meanings.weakens(on(from), on(to))).toBe(isWeaker);
});

const shop = (stack: any) => new ManagedApp(stack, "shop", { cluster: { id }, namespaces: ["web"] });

test("a policy becomes schedules", () => {
  const { json } = synth((stack) =>
    shop(stack).protect({
      hourly: { snapshots: 4 },
      weekly: { on: "friday", at: "23:05", backups: 2 },
      monthly: { backups: 3 },
    }),
  );
  expect(Object.values(json.resource.astra_schedule)).toMatchObject([
    { granularity: "hourly", snapshot_retention: 4 },
    { granularity: "monthly", day_of_month: 1, hour: 0, backup_retention: 3 },
    { granularity: "weekly", day_of_week: 5, hour: 23, minute: 5 },
  ]);
});

test.each<[string, (stack: any) => unknown]>([
  ["is not a time", (it) => shop(it).protect({ daily: { at: "2am", backups: 1 } })],
  ["is not a day", (it) => shop(it).protect({ weekly: { on: "(fri" as any, backups: 1 } })],
  ['Did you mean "backups"?', (it) => shop(it).protect({ daily: { backup: 7 } as any })],
  ["keeps nothing", (it) => shop(it).protect({ daily: {} })],
  [
    'gives this app a hook called "freeze" already',
    (it) => {
      const hook = { name: "freeze", script: { id }, action: "backup", stage: "pre" } as const;
      const app = shop(it);
      for (const name of ["one", "two"]) app.addHook(name, hook);
    },
  ],
  [
    "cannot be a Secret",
    (it) => new Setting(it, "it", { name: "a", config: { password: Secret.fromEnv("A") } }),
  ],
])("synth says: %s", (message, build) => expect(() => synth(build)).toThrow(message));

test("a script saved in any form is the same", () => {
  const folder = scratchFolder();
  writeFiles(
    folder,
    Object.fromEntries(SAVED_FORMS.map(({ save }, index) => [index, save("#!/bin/sh\necho é\n")])),
  );
  const { json } = synth(
    (stack) => SAVED_FORMS.forEach((_, index) => new HookScript(stack, `s${index}`, { file: `${index}` })),
    folder,
  );
  expect(new Set(Object.values<any>(json.resource.astra_hook_source).map((it) => it.source))).toEqual(
    new Set(["#!/bin/sh\necho é\n"]),
  );
});

test("Sunday is the same day as 0 and as 7", () => {
  expect([0, 1].map((day) => timing.day_of_week.equals!(day, 7))).toEqual([true, false]);
});
