import limitConcurrency from "p-limit";
import type * as plugin from "../plugin/definitions";
import { Refusal } from "../plugin/diagnostics";
import type { Schema } from "../plugin/schema";
import type { AstraApi } from "./api/client";

/** `cdktf-astra drift` and `review` set this to their name. Their plans are only read, never applied. */
export const REPORT_VARIABLE = "CDKTF_ASTRA_REPORT";

/** One provider block during one plan or one apply: its connection, and what the run has done so far. */
export class Session {
  readonly forReport = Boolean(process.env[REPORT_VARIABLE]);
  /** Ids of the users, groups and bindings whose access this plan ends. */
  readonly plannedLosses = new Set<string>();
  readonly plannedBindingDeletions = new Set<string>();
  readonly deletedBindings = new Set<string>();
  /** By user id: a last binding that a forced replacement left in place, for its second half to take over. */
  readonly sparedBindings = new Map<string, string>();
  resetPlanned = false;
  ldapConfigured = false;
  private readonly locks = new Map<string, ReturnType<typeof limitConcurrency>>();

  /** `client` is absent while the provider block depends on values that are not known yet. */
  constructor(private readonly client?: AstraApi) {}

  get connected(): boolean {
    return this.client !== undefined;
  }

  get api(): AstraApi {
    if (this.client) return this.client;
    throw new Refusal(
      "The Astra connection is not known yet",
      "The provider block depends on values that only an apply produces. Apply those first with -target.",
    );
  }

  /** Runs one action of a name at a time, so that a check and its write are not overtaken. */
  exclusively<T>(name: string, action: () => Promise<T>): Promise<T> {
    const lock = this.locks.get(name) ?? limitConcurrency(1);
    this.locks.set(name, lock);
    return lock(action);
  }
}

export type Context = plugin.Context<Session>;
export type PlanContext = plugin.PlanContext<Session>;
export type ApplyContext<S extends Schema> = plugin.ApplyContext<S, Session>;
export type Resource = plugin.Resource<Schema, Session>;
export type DataSource = plugin.DataSource<Schema, Session>;

/** Checks a definition against its own schema, then forgets the schema's type so that it can be listed. */
export function astraResource<S extends Schema>(resource: plugin.Resource<S, Session>): Resource {
  // Terraform plans deletions even in a refresh-only run, and a refused one must not hide drift.
  return process.env[REPORT_VARIABLE] === "drift" ? { ...resource, planDelete: undefined } : resource;
}
