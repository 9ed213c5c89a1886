import { describeLifecycle } from "../support/lifecycle";

const app = (astra: any, name: string) => astra.one("app", { name }).id;
const RULE = "DTSTART:20220101T000700Z\nRRULE:FREQ=MINUTELY;INTERVAL=30";

describeLifecycle({
  type: "astra_schedule",
  kind: "schedule",
  async prepare({ astra }) {
    const { credentialID } = await astra.addCluster("prod", true);
    await Promise.all([astra.addApp("shop"), astra.addApp("store")]);
    await astra.post("bucket", {
      credentialID,
      provider: "gcp",
      bucketParameters: { gcp: { bucketName: "backups" } },
    });
  },
  initial: (astra) => ({
    app_id: app(astra, "shop"),
    granularity: "weekly",
    hour: 2,
    day_of_week: 7,
    snapshot_retention: 4,
  }),
  created: {
    name: expect.stringMatching(/^weekly-/),
    minute: "0",
    dayOfWeek: "7",
    snapshotRetention: "4",
    backupRetention: "0",
  },
  steps: [
    {
      set: (astra) => ({
        granularity: "monthly",
        minute: 30,
        hour: 0,
        day_of_week: undefined,
        day_of_month: 31,
        snapshot_retention: 0,
        backup_retention: 12,
        enabled: false,
        bucket_id: astra.one("bucket").id,
      }),
      server: (astra) => ({
        granularity: "monthly",
        minute: "30",
        hour: "0",
        dayOfWeek: undefined,
        dayOfMonth: "31",
        snapshotRetention: "0",
        backupRetention: "12",
        enabled: "false",
        bucketID: astra.one("bucket").id,
      }),
    },
    {
      set: (astra) => ({
        app_id: app(astra, "store"),
        granularity: "custom",
        recurrence_rule: `${RULE.replace("\n", "\r\n")}\n`,
        minute: undefined,
        hour: undefined,
        day_of_month: undefined,
        enabled: undefined,
      }),
      server: { recurrenceRule: RULE, enabled: "true" },
      replaces: true,
    },
  ],
  outside: {
    change: (astra, { id, appID, granularity, recurrenceRule, bucketID }) =>
      astra.put(
        "schedule",
        { id, appID },
        { granularity, recurrenceRule, bucketID, snapshotRetention: "0", backupRetention: "1" },
      ),
    attribute: "backup_retention",
    becomes: 1,
  },
  importKey: "store/custom",
});
