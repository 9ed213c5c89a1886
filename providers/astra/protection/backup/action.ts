import type { Action } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { bool, optional, required, string } from "../../../plugin/schema";
import { parseDuration } from "../../../plugin/timeouts";
import { APPS, type App } from "../../api/wire/apps";
import { BUCKETS } from "../../api/wire/buckets";
import { idTraits, knownId } from "../../core/attributes";
import { refuseWritesInReport } from "../../core/report";
import type { Session } from "../../core/session";
import { DEFAULT_BACKUP_TIMEOUT, takeCopy } from "./take";

const schema = {
  app_id: required(string, "The app to back up.", idTraits),
  bucket_id: optional(string, "Where the backup goes. The default is the bucket that Astra picks.", idTraits),
  snapshot_only: optional(
    bool,
    "Takes a snapshot, which stays on the cluster, in place of a backup. The default is `false`.",
  ),
  timeout: optional(
    string,
    `The longest wait for the copy to complete. The default is \`${DEFAULT_BACKUP_TIMEOUT}\`.`,
    { check: parseDuration },
  ),
};

async function requireApp({ api }: Session, id: string): Promise<App> {
  const app = await api.of(APPS).get(id);
  if (app) return app;
  throw new Refusal("No such app", `Astra has no app with the id ${id}. Give the id of an astra_app.`, [
    "app_id",
  ]);
}

export const backupAction: Action<typeof schema, Session> = {
  name: "astra_backup",
  description:
    "Backs up an app during an apply, and waits. It fails unless the copy completes with no failed hook, and Terraform then leaves the resource that triggered it unchanged. It needs Terraform 1.14.",
  example: `data "astra_app" "shop" {
  name = "shop"
}

action "astra_backup" "example" {
  config {
    app_id = data.astra_app.shop.id
  }
}

resource "terraform_data" "release" {
  input = "2.0"

  lifecycle {
    action_trigger {
      events  = [before_update]
      actions = [action.astra_backup.example]
    }
  }
}`,
  schema,

  validate({ snapshot_only: snapshotOnly, bucket_id: bucketId }) {
    if (snapshotOnly !== true || typeof bucketId !== "string") return;
    throw new Refusal(
      "Invalid combination",
      "A snapshot stays on the cluster, so it takes no bucket_id. Remove either.",
      ["bucket_id"],
    );
  },

  async plan(config, { session }) {
    const appId = knownId(config.app_id);
    const bucketId = knownId(config.bucket_id);
    if (!session.connected) return;
    if (appId) await requireApp(session, appId);
    if (!bucketId || (await session.api.of(BUCKETS).get(bucketId))) return;
    throw new Refusal(
      "No such bucket",
      `Astra has no bucket with the id ${bucketId}. Give the id of an astra_bucket.`,
      ["bucket_id"],
    );
  },

  async invoke(config, { session }, progress) {
    refuseWritesInReport(session.forReport);
    const timeout = config.timeout ?? DEFAULT_BACKUP_TIMEOUT;
    const order = {
      app: await requireApp(session, config.app_id.toLowerCase()),
      snapshotOnly: config.snapshot_only === true,
      bucketId: knownId(config.bucket_id),
      limit: { endsAt: Date.now() + parseDuration(timeout), label: `timeout (${timeout})` },
    };
    await takeCopy(session.api, order, progress);
  },
};
