import limitConcurrency from "p-limit";
import type * as plugin from "../../plugin/definitions";
import { Refusal } from "../../plugin/diagnostics";
import type { Schema } from "../../plugin/schema";
import type { AstraApi } from "../api/client";
import type { SharedNote } from "./note";
import type { ReportCommand } from "./report";

const EPHEMERAL_ADVICE =
  " If the value is an ephemeral astra_token, give the provider block another token for this command: a report writes nothing to Astra, so it creates no token.";

/** The connection and the memory of one provider block, for the length of one plan or one apply. */
export class Session {
  private readonly locks = new Map<string, ReturnType<typeof limitConcurrency>>();

  constructor(
    /** Absent while the provider block depends on values that are not known yet. */
    private readonly client?: AstraApi,
    /** Set if this plan is made for a report, and will never be applied. */
    readonly forReport?: ReportCommand,
  ) {}

  get connected(): boolean {
    return this.client !== undefined;
  }

  /**
   * Terraform plans each resource a second time during an apply. The `plan` hooks use this to skip the warnings and
   * the checks that belong to the first plan only.
   *
   * Terraform does not tell a provider which plan it is making, so the only sign is that this run has written to Astra.
   * This is therefore still false at the start of an apply, and a hook must be harmless when it runs again there.
   */
  get hasWritten(): boolean {
    return this.client?.hasWritten ?? false;
  }

  get api(): AstraApi {
    if (this.client) return this.client;
    throw new Refusal(
      "The Astra connection is not known yet",
      `The provider block depends on values that only an apply produces. Apply those first with -target.${this.forReport ? EPHEMERAL_ADVICE : ""}`,
    );
  }

  /** Runs actions that share a `name` one at a time, so that no other write comes between a check and its own write. */
  exclusively<T>(name: string, action: () => Promise<T>): Promise<T> {
    const lock = this.locks.get(name) ?? limitConcurrency(1);
    this.locks.set(name, lock);
    return lock(action);
  }
}

export type Context = plugin.Context<Session>;
export type PlanContext<Note = SharedNote> = plugin.PlanContext<Session, Note>;
export type ApplyContext<S extends Schema, Note = SharedNote> = plugin.ApplyContext<S, Session, Note>;
/** The context of an apply, as code that knows no schema sees it. */
export type Deleting<Note = SharedNote> = Omit<ApplyContext<Schema, Note>, "checkpoint">;
export type Waiting = Context & Pick<Deleting, "deadline">;
export type Resource = plugin.Resource<Schema, Session>;
export type DataSource = plugin.DataSource<Schema, Session>;

/**
 * Gives a module its own memory for the length of a run. A run can end between any two calls, so Astra and the
 * state must be right without it.
 */
export function runState<T>(create: (session: Session) => T): (session: Session) => T {
  const states = new WeakMap<Session, T>();
  return (session) => {
    if (!states.has(session)) states.set(session, create(session));
    return states.get(session) as T;
  };
}
