// An app's schedules, snapshots and backups. No schedule ever runs.
import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Fields, Stored } from "../../core/account";
import { invalidField, Problem } from "../../core/problem";
import { defined, mount, requireParent, sized, uuid, wireFlag, type Api, type Params } from "../../core/rest";
import { dnsLabel } from "./apps";

const QUERY = ["include", "limit"];
const RULE = /^DTSTART:\d{8}T\d{6}Z\nRRULE:FREQ=(MINUTELY|HOURLY);INTERVAL=\d+$/;
const RANGES: Record<string, [number, number]> = {
  minute: [0, 59],
  hour: [0, 23],
  dayOfWeek: [0, 7],
  dayOfMonth: [1, 31],
};
const USES: Record<string, string[]> = {
  hourly: ["minute"],
  daily: ["minute", "hour"],
  weekly: ["minute", "hour", "dayOfWeek"],
  monthly: ["minute", "hour", "dayOfMonth"],
  custom: ["recurrenceRule"],
};

/** With Astra's problem numbers for each. */
const COPIES = [
  { kind: "appSnap", running: 148, nameTaken: 176 },
  { kind: "appBackup", running: 107, nameTaken: 143 },
];

const digits = z.string().regex(/^\d+$/);
// NetApp's toolkit sends * or null in the fields that a granularity does not use.
const part = z
  .string()
  .regex(/^(\d+|\*)$/)
  .nullish();
const fields = {
  name: sized(1, 63),
  granularity: z.enum(Object.keys(USES)),
  snapshotRetention: digits,
  backupRetention: digits,
  minute: part,
  hour: part,
  dayOfWeek: part,
  dayOfMonth: part,
  recurrenceRule: z.string().nullish(),
  enabled: wireFlag.optional(),
  replicate: wireFlag.optional(),
  bucketID: uuid.optional(),
};

function timingOf(body: Fields): Fields {
  const used = USES[String(body.granularity)] ?? [];
  for (const name of used) {
    const range = RANGES[name];
    const value = body[name];
    const fits = range
      ? Number(value ?? NaN) >= range[0] && Number(value) <= range[1]
      : RULE.test(String(value));
    if (!fits) throw invalidField(name, "is missing or out of range");
  }
  const unused = Object.fromEntries(
    [...Object.keys(RANGES), "recurrenceRule"].map((name) => [name, undefined]),
  );
  return { ...unused, minute: "0", ...Object.fromEntries(used.map((name) => [name, body[name]])) };
}

export function appContents(api: Api): void {
  const { account } = api;
  const shared = {
    query: QUERY,
    scope: ({ app }: Params): Fields => ({ appID: requireParent(account, "app", app).id }),
    show: (item: Stored): Stored => ({ ...item, appID: undefined }),
  };

  function scheduleFields(body: Fields): Fields {
    if (typeof body.bucketID === "string" && !account.table("bucket").has(body.bucketID))
      throw invalidField("bucketID", "does not exist");
    return { enabled: "true", replicate: "false", bucketID: undefined, ...defined(body), ...timingOf(body) };
  }

  const schedules = account.defineTable("schedule", ["1.0", "1.1", "1.2", "1.3"]);
  mount(api, {
    ...shared,
    paths: ["k8s/v1/apps/:app/schedules"],
    table: schedules,
    post: fields,
    create: (body) => ({
      ...scheduleFields(body),
      name: account.quirks.has("keeps-schedule-name")
        ? body.name
        : `${body.granularity}-${randomBytes(3).toString("hex").slice(1)}`,
    }),
    put: { ...fields, name: fields.name.optional() },
    update(schedule, body) {
      const kept = account.quirks.has("schedule-put-merges") ? schedule : {};
      Object.assign(schedule, scheduleFields({ ...kept, ...defined(body) }), { name: schedule.name });
    },
    remove: ({ id }) => void schedules.delete(id),
  });

  for (const { kind, running, nameTaken } of COPIES) {
    const table = account.defineTable(kind, ["1.0", "1.1", "1.2"]);
    mount(api, {
      ...shared,
      paths: [`k8s/v1/apps/:app/${kind}s`],
      table,
      // The schema of these two takes a reply's whole metadata, so labels alone do not fit.
      post: { name: dnsLabel.optional(), bucketID: uuid.optional(), metadata: z.never().optional() },
      create({ name = `copy-${randomBytes(3).toString("hex")}`, bucketID }, { app }) {
        const siblings = table.where({ appID: app });
        if (bucketID && kind === "appSnap") throw new Problem(400, 177, "A snapshot takes no bucket.");
        if (bucketID && !account.table("bucket").has(bucketID))
          throw invalidField("bucketID", "does not exist");
        if (siblings.some((it) => it.name === name)) throw new Problem(409, nameTaken, "The name is taken.");
        if (siblings.some(({ state }) => ["pending", "running"].includes(String(state))))
          throw new Problem(409, running, "Another one is running.");
        return { name, bucketID, state: "pending" };
      },
      created(copy) {
        account.later(() => {
          if (copy.state === "pending") copy.state = "completed";
        });
        return undefined;
      },
      remove: ({ id }) => void table.delete(id),
    });
  }
}
