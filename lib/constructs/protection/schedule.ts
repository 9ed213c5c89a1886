import type { Construct } from "constructs";
import type { Flag } from "../base/attributes";
import { flag, ifUnset, number, reference, text, type PropTypes } from "../base/props";
import type { IApp, IBucket } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { requireProps } from "../base/validation";

export interface ScheduleProps extends AstraResourceProps {
  /** The app to protect. */
  readonly app: IApp;
  /** How often it runs. */
  readonly granularity: "hourly" | "daily" | "weekly" | "monthly" | "custom";
  /** The minute of the hour. @default 0 */
  readonly minute?: number;
  /** The hour in UTC. Required for `daily`, `weekly` and `monthly`. @default none */
  readonly hour?: number;
  /** Required for `weekly`. 0 and 7 are Sunday. @default none */
  readonly dayOfWeek?: number;
  /** Required for `monthly`. @default none */
  readonly dayOfMonth?: number;
  /** Required for `custom`, such as `"DTSTART:20220101T000700Z\nRRULE:FREQ=MINUTELY;INTERVAL=30"`. @default none */
  readonly recurrenceRule?: string;
  /** How many snapshots to keep. With 0, each is dropped after its backup. @default 0 */
  readonly snapshotRetention?: number;
  /** How many backups to keep. With 0, none is taken. @default 0 */
  readonly backupRetention?: number;
  /** Where its backups go. @default the current one is kept, or Astra picks */
  readonly bucket?: IBucket;
  /** Whether it runs. @default true */
  readonly enabled?: Flag;
}

export const retention = ifUnset(number, "keeps none");

const PROP_TYPES: PropTypes<ScheduleProps> = {
  app: reference("app"),
  granularity: text,
  minute: number,
  hour: number,
  dayOfWeek: number,
  dayOfMonth: number,
  recurrenceRule: text,
  snapshotRetention: retention,
  backupRetention: retention,
  bucket: reference("bucket"),
  enabled: flag,
  ...RESOURCE_PROP_TYPES,
};

/**
 * Takes an app's snapshots and backups, and keeps the latest. `app.protect` is shorter.
 *
 * @example
 * new Schedule(this, "nightly", {
 *   app: new DataAstraApp(this, "shop", { name: "shop" }),
 *   granularity: "daily",
 *   hour: 2,
 *   snapshotRetention: 7,
 *   backupRetention: 7,
 * });
 */
export class Schedule extends AstraResource<ScheduleProps> {
  static readonly tfResourceType = "astra_schedule";
  readonly _astraType = Schedule.tfResourceType;

  constructor(scope: Construct, id: string, props: ScheduleProps) {
    super(scope, id, Schedule.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["app", "granularity"]);
  }

  /** Astra chooses it. */
  get name(): string {
    return this.getStringAttribute("name");
  }
}
