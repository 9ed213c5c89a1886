import { Command } from "commander";
import type { AstraApi } from "../../../providers/astra/api/client";
import { BUCKETS } from "../../../providers/astra/api/wire/buckets";
import { findForImport } from "../../../providers/astra/core/store/find";
import { findApp } from "../../../providers/astra/protection/app/destinations";
import { DEFAULT_BACKUP_TIMEOUT, takeCopy } from "../../../providers/astra/protection/backup/take";
import { oneLine } from "../../../providers/astra/text/escapes";
import { parseDuration } from "../../../providers/plugin/timeouts";
import { Connections } from "../account/connections";
import type { Context, Subcommand } from "../terminal/context";
import { EXIT } from "../terminal/exit-codes";

interface BackupArguments {
  readonly app: string;
  readonly snapshotOnly?: boolean;
  readonly bucket?: string;
  readonly timeout: string;
}

const CHOOSE = "Give the id of the one that you mean:";

const findBucketId = async (api: AstraApi, key: string): Promise<string> =>
  (await findForImport(api.of(BUCKETS), { field: "name" }, key, { narrow: CHOOSE })).id;

async function run(
  { app: appKey, snapshotOnly = false, bucket, timeout }: BackupArguments,
  context: Context,
): Promise<number> {
  if (snapshotOnly && bucket !== undefined)
    throw new Error(
      "A snapshot stays on the cluster, so it takes no bucket. Leave out --bucket or --snapshot-only.",
    );
  const limit = { endsAt: Date.now() + parseDuration(timeout), label: `--timeout (${timeout})` };
  const { name } = await Connections.during(context, async (connections) => {
    const api = await connections.open({});
    const found = await findApp(api, appKey, "Give one as CLUSTER/APP, or by its id:");
    // Messages then say which of several apps is meant.
    const app = appKey.includes("/") ? { ...found, name: appKey } : found;
    const bucketId = bucket === undefined ? undefined : await findBucketId(api, bucket);
    return takeCopy(api, { app, snapshotOnly, bucketId, limit }, (message) =>
      context.terminal.progress(oneLine(message)),
    );
  });
  context.terminal.print(oneLine(name));
  return EXIT.ok;
}

export const backupCommand: Subcommand<BackupArguments> = {
  declare: () =>
    new Command("backup")
      .description("back up an app now, and wait; exit 1 unless the copy completes with no failed hook")
      .argument("<app>", "the app's name, CLUSTER/APP or id, in the account that the environment names")
      .option("--snapshot-only", "take a snapshot, which stays on the cluster, in place of a backup")
      .option("--bucket <name>", "the name or id of the bucket for the backup (default: Astra picks)")
      .option("--timeout <duration>", "the longest wait", DEFAULT_BACKUP_TIMEOUT),
  run,
};
