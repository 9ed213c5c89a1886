import type { TerraformResource } from "cdktf";
import type { Construct } from "constructs";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";
import { inherit, type IApp, type ICluster, type ISchedule } from "../base/references";
import { addBackupTrigger, type BackupOptions } from "./backup-trigger";
import { ExecutionHook, type HookOptions } from "./execution-hook";
import { schedulesFor, type ProtectionPolicy } from "./policy";
import type { Schedule } from "./schedule";

const FIELDS = {
  name: "string",
  clusterId: "string",
  namespaces: "list",
  state: "string",
  protectionState: "string",
} as const;
const COPY_FIELDS = {
  name: "string",
  state: "string",
  hookState: "string",
  scheduleId: "string",
  bucketId: "string",
  takenAt: "string",
} as const;

export interface DataAstraAppsProps extends LookupProps {
  /** The exact name. @default any */
  readonly name?: string;
  /** The cluster that it runs on. @default any */
  readonly cluster?: ICluster;
  /** Such as `ready`. @default any */
  readonly state?: string;
  /** Such as `protected` or `none`. @default any */
  readonly protectionState?: string;
}

/**
 * The apps that Astra manages.
 *
 * @example
 * const found = new DataAstraApps(this, "found", { protectionState: "none" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraApps extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_apps";

  constructor(scope: Construct, id: string, props: DataAstraAppsProps = {}) {
    super(scope, id, { type: DataAstraApps.tfResourceType, fields: FIELDS }, props, [
      "name",
      "cluster_id",
      "state",
      "protection_state",
    ]);
  }
}

export interface DataAstraAppProps extends LookupProps {
  /** The exact name. */
  readonly name: string;
  /** The cluster that it runs on. @default any */
  readonly cluster?: ICluster;
}

/**
 * One app, by name.
 *
 * @example
 * const found = new DataAstraApp(this, "found", { name: "shop" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraApp extends lookupOf("astra_app", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraAppProps) {
    super(scope, id, props, ["name", "cluster_id"]);
  }

  /** Adds a schedule for each period in the policy. This stack owns the schedules, but not the app. */
  protect(policy: ProtectionPolicy): Schedule[] {
    return schedulesFor(this, policy);
  }

  /** Runs a script in the app's containers before or after an operation. */
  addHook(id: string, options: HookOptions): ExecutionHook {
    return new ExecutionHook(this, id, { ...options, ...inherit(this), app: this });
  }

  /**
   * Backs the app up before each update of a resource, such as a Helm release. If the backup fails, the resource is not
   * updated. It needs Terraform 1.14. The app must not depend on that resource.
   */
  backUpBefore(resource: TerraformResource, options: BackupOptions = {}): void {
    addBackupTrigger(this, resource, options);
  }
}

export interface DataAstraCopiesProps extends LookupProps {
  /** The app. */
  readonly app: IApp;
  /** Such as `completed`. @default any */
  readonly state?: string;
  /** `failed` or `success`: how its execution hooks ended. @default any */
  readonly hookState?: string;
  /** The schedule that took it. @default any */
  readonly schedule?: ISchedule;
}

const COPY_FILTERS = ["app_id", "state", "hook_state", "schedule_id"];

/**
 * An app's snapshots, newest first.
 *
 * @example
 * const app = new DataAstraApp(this, "shop", { name: "shop" });
 * const found = new DataAstraSnapshots(this, "found", { app, state: "completed" });
 * new TerraformOutput(this, "latest", { value: found.at(0).takenAt });
 */
export class DataAstraSnapshots extends AstraList<typeof COPY_FIELDS> {
  static readonly tfResourceType = "astra_snapshots";

  constructor(scope: Construct, id: string, props: DataAstraCopiesProps) {
    super(scope, id, { type: DataAstraSnapshots.tfResourceType, fields: COPY_FIELDS }, props, COPY_FILTERS);
  }
}

/**
 * An app's backups, newest first.
 *
 * @example
 * const app = new DataAstraApp(this, "shop", { name: "shop" });
 * const found = new DataAstraBackups(this, "found", { app, state: "completed" });
 * new TerraformOutput(this, "latest", { value: found.at(0).takenAt });
 */
export class DataAstraBackups extends AstraList<typeof COPY_FIELDS> {
  static readonly tfResourceType = "astra_backups";

  constructor(scope: Construct, id: string, props: DataAstraCopiesProps) {
    super(scope, id, { type: DataAstraBackups.tfResourceType, fields: COPY_FIELDS }, props, COPY_FILTERS);
  }
}
