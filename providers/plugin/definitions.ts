import type { AttributePath } from "./diagnostics";
import type { Config, Planned, Schema, Values } from "./schema";
import type { Deadline } from "./timeouts";
import type { Fields } from "./values";

export interface Context<Session> {
  readonly session: Session;
  readonly warn: (summary: string, detail: string, path?: AttributePath) => void;
}

export interface ReadContext<Session> extends Context<Session> {
  /**
   * Only in the engine's own refresh. It is saved with the plan and handed to the `plan` hook, also when
   * Terraform plans again during apply. Anything in it makes a refresh-only plan want to write state.
   */
  readonly refreshNote?: Fields;
}

export interface PlanContext<Session> extends Context<Session> {
  /** Saved with the plan and handed to `delete`, which can thus tell what the plan announced. */
  readonly note: Fields;
}

export interface ApplyContext<S extends Schema, Session> extends Context<Session> {
  readonly note: Readonly<Fields>;
  /** What `create_before_destroy` left behind. Terraform drops its note, so `note` is empty. */
  readonly deposed: boolean;
  readonly deadline: Deadline;
  /** Records progress. If a later step fails, this much is kept in state. */
  readonly checkpoint: (values: Partial<Values<S>>) => void;
}

export interface Proposal<S extends Schema> {
  readonly config: Config<S>;
  readonly prior: Values<S> | null;
  /** Has defaults applied already. The hook may change it. */
  readonly planned: Planned<S>;
  /** This is the second half of a replacement, asked for by the provider or by the user. */
  readonly replacing: boolean;
  readonly refreshNote: Readonly<Fields>;
  readonly changes: (name: keyof S & string) => boolean;
  /** Plans a replacement, even if the attribute's new value is not known yet. */
  readonly requireReplacement: (name: keyof S & string) => void;
  /** Does what `forcesReplacement` does, for an attribute that has that effect only sometimes. */
  readonly replaceIfDifferent: (name: keyof S & string) => void;
  /** Whether Terraform has so far shown us an object of this type and id in its state. */
  readonly isInState: (id: string) => boolean;
}

/**
 * - `destroy` and `replace` are Terraform's own actions.
 * - `undecided`: a value that would force a replacement is not known yet. The plan shows an update, since the value is
 *   often the one that the object has already.
 * - `update`: that value has turned out to differ, so the update itself deletes the object and creates it again.
 */
export type DeletionMode = "destroy" | "replace" | "undecided" | "update";

export interface Deletion<S extends Schema> {
  readonly mode: DeletionMode;
  /** The attributes that force the replacement. */
  readonly causes: readonly string[];
  /** As the server has it now. */
  readonly prior: Values<S>;
  /** As state has it. */
  readonly stored: Values<S>;
  /** What takes its place, in a replacement. */
  readonly successor: Planned<S> | null;
  /** The engine has already refreshed this id: the object is deposed, or another address holds it too. */
  readonly refreshedBefore: boolean;
}

interface Documented<S extends Schema> {
  readonly name: string;
  readonly description: string;
  /** HCL for the reference page. */
  readonly example: string;
  readonly schema: S;
  /** Rules across attributes. Runs offline, once each attribute has passed its own check. */
  validate?(config: Config<S>): void;
}

/** Attributes left out of a result keep their planned or prior value. */
export interface Resource<S extends Schema, Session> extends Documented<S> {
  /** What `import` accepts, and an example of it. */
  readonly importKey: { readonly description: string; readonly example: string };
  /** Entry N turns stored state of version N into version N + 1. Their count is the current version. */
  readonly upgraders?: readonly ((stored: Fields) => Fields)[];
  plan?(proposal: Proposal<S>, context: PlanContext<Session>): Promise<void> | void;
  /** Runs for a destroy and for a replacement that an attribute causes or may cause, but not for `-replace` or a taint. */
  planDelete?(deletion: Deletion<S>, context: PlanContext<Session>): Promise<void> | void;
  create(planned: Values<S>, context: ApplyContext<S, Session>): Promise<Partial<Values<S>>>;
  /** `null` only when the object is certainly gone. */
  read(prior: Values<S>, context: ReadContext<Session>): Promise<Partial<Values<S>> | null>;
  update(
    planned: Values<S>,
    prior: Values<S>,
    context: ApplyContext<S, Session>,
  ): Promise<Partial<Values<S>>>;
  delete(prior: Values<S>, context: ApplyContext<S, Session>): Promise<void>;
  import(key: string, context: Context<Session>): Promise<Partial<Values<S>>>;
}

export interface DataSource<S extends Schema, Session> extends Documented<S> {
  read(config: Values<S>, context: Context<Session>): Promise<Partial<Values<S>>>;
}

export interface Provider<Session, S extends Schema = Schema> extends Documented<S> {
  readonly resources: readonly Resource<Schema, Session>[];
  readonly dataSources: readonly DataSource<Schema, Session>[];
  /** `stop` aborts when the user interrupts Terraform. */
  configure(config: Config<S>, stop: AbortSignal): Promise<Session>;
  /** Can reword any error in the light of the whole run. */
  explain?(error: unknown, session: Session): unknown;
}
