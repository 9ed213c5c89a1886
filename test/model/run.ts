// What the rules need to know of one apply.
import type { Design } from "./design";
import { ReplicationPicture } from "./replication-rules";

export interface Instance {
  address: string;
  /** Its index or key in a list. */
  key?: number | string;
  tainted: boolean;
  deposed: boolean;
  attributes: any;
}

export interface Run {
  design: Design;
  flags: string[];
  /** The output of the saved plan, or else of the whole run. */
  plan: string;
  /** The output of the apply, if it failed. */
  failure?: string;
  /** The app id of each backup that there was when the plan was made. */
  plannedBackups: string[];
  /** The rest is as it was when the apply began. */
  state: Instance[];
  host: string;
  /** The names of users, groups and clusters, by id. */
  before: Map<string, string>;
  grantingBefore: string[];
  backupsBefore: string[];
  /** The schedules and hooks, including those that are not the stack's. */
  partsBefore: Part[];
  replicationBefore: ReplicationPicture;
}

export interface Part {
  kind: string;
  id: string;
  name: string;
  appId: string;
  isOutside: boolean;
}
