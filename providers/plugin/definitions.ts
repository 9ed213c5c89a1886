import type { AttributePath, Diagnostic } from "./diagnostics";
import type { Config, Planned, Schema, Values } from "./schema";
import type { Deadline } from "./timeouts";
import type { Fields } from "./values";

export interface Context<Session> {
  readonly session: Session;
  readonly warn: (summary: string, detail: string, path?: AttributePath) => void;
}

/** `Note` is a resource's private data. Every field of it is optional, since it starts empty. */
export interface ReadContext<Session, Note = object> extends Context<Session> {
  /**
   * Present only when Terraform itself refreshes. What `read` puts here is saved with the plan and handed to the `plan`
   * or `planDelete` hook, also when Terraform plans again during apply. State keeps it until the next refresh, so anything
   * in it makes a refresh-only plan want to write state.
   */
  readonly refreshNote?: Note;
}

export interface PlanContext<Session, Note = object> extends Context<Session> {
  /** Saved with the plan and handed to `delete`, which can thus tell what the plan announced. */
  readonly note: Note;
}

export interface ApplyContext<S extends Schema, Session, Note = object> extends Context<Session> {
  readonly note: Readonly<Note>;
  /** True for the old object that `create_before_destroy` left behind. Terraform drops its note, so `note` is empty. */
  readonly deposed: boolean;
  readonly deadline: Deadline;
  /** Records progress. If a later step fails, this much is kept in state. `null` says that the object is gone again. */
  readonly checkpoint: (values: Partial<Values<S>> | null) => void;
}

/**
 * The objects of one type that Terraform has so far loaded from its state. A resource's own object is among them before
 * that resource is planned, even if it is tainted.
 */
export interface KnownState {
  /** As state had it, before any refresh. */
  get(id: unknown): Fields | undefined;
  some(matches: (stored: Fields) => boolean): boolean;
  /** Whether a refresh has found that the object is no longer on the server. */
  isGone(id: unknown): boolean;
}

export interface Proposal<S extends Schema, Note = object> {
  readonly config: Config<S>;
  readonly prior: Values<S> | null;
  /** The values that the plan will show, with defaults applied. The hook may change them. */
  readonly planned: Planned<S>;
  /** This is the second half of a replacement, asked for by the provider or by the user. */
  readonly replacing: boolean;
  readonly refreshNote: Readonly<Note>;
  readonly changes: (name: keyof S & string) => boolean;
  /** Whether the values planned so far force a replacement. Terraform may still force one, as for -replace. */
  readonly isReplaced: () => boolean;
  /** Plans a replacement, even if the attribute's new value is not known yet. */
  readonly requireReplacement: (name: keyof S & string) => void;
  /**
   * Whether the attribute is unknown because it is the id of an object that this plan creates. Such an id is refined as
   * not null, and a look-up that is put off is not. Returns undefined on an engine that drops refinements.
   */
  readonly isNewId: (name: keyof S & string) => boolean | undefined;
  readonly state: KnownState;
}

export interface Deletion<S extends Schema, Note = object> {
  /** The attributes that force the replacement. */
  readonly causes: readonly string[];
  /** The object as the server has it now. */
  readonly prior: Values<S>;
  /** The object as Terraform's state has it, whether or not Terraform has refreshed that yet. */
  readonly stored: Values<S>;
  /** The new object in a replacement, and null in a destroy. */
  readonly successor: Planned<S> | null;
  /** From the object's last refresh, which may have been in an earlier run. */
  readonly refreshNote: Readonly<Note>;
}

interface Documented<S extends Schema> {
  readonly name: string;
  readonly description: string;
  /** HCL for the reference page. */
  readonly example: string;
  readonly schema: S;
  /**
   * Checks rules that span attributes. It runs in `terraform validate` and before each plan, once every attribute has
   * passed its own check. There is no connection yet, and it must accept values that are still unknown.
   */
  validate?(config: Config<S>): void;
}

/**
 * A resource type. `create`, `read`, `update` and `import` return what the server reported. An attribute that they leave
 * out keeps its planned or prior value. An error that any hook throws becomes a diagnostic.
 */
export interface Resource<S extends Schema, Session> extends Documented<S> {
  /** What `import` accepts, and an example of it. */
  readonly importKey: { readonly description: string; readonly example: string };
  /**
   * Run when Terraform loads state. Entry N turns stored state of version N into version N + 1, and their count is the
   * current version. Only ever append to this list.
   */
  readonly upgraders?: readonly ((stored: Fields) => Fields)[];
  /**
   * Runs in every plan for each object in the configuration, also an unchanged one, and again during apply. A
   * replacement calls it twice: with the prior object, and then without. Terraform may repeat any of these calls, with a
   * refresh in between. It must not write to the server, and its call
   * during apply must reach the same known values, or Terraform stops with an "inconsistent final plan".
   */
  plan?(proposal: Proposal<S>, context: PlanContext<Session>): Promise<void> | void;
  /**
   * Runs when a plan destroys the object, and when an attribute forces its replacement. It does not run for `-replace` or
   * a taint. At plan, a deposed object looks just like one whose block was removed. It must not write to the server, and should refuse a deletion that is sure to do harm.
   */
  planDelete?(deletion: Deletion<S>, context: PlanContext<Session>): Promise<void> | void;
  /**
   * Runs for an update in which attributes that would force a replacement are not known yet. If one turns out to differ,
   * Terraform stops the apply with an "inconsistent final plan", so this should warn of that.
   */
  planUndecided?(names: readonly string[], context: Context<Session>): void;
  /**
   * Runs during apply, after everything that the object refers to. If the object exists while a later step can still
   * fail, it must call `checkpoint`, or Terraform would lose track of the object.
   */
  create(planned: Values<S>, context: ApplyContext<S, Session>): Promise<Partial<Values<S>>>;
  /**
   * Runs at each refresh, after an import, and before `planDelete` for a destroy. It must return null only if the object
   * is certainly gone, since Terraform then drops it from state. In any doubt it must throw.
   */
  read(prior: Values<S>, context: ReadContext<Session>): Promise<Partial<Values<S>> | null>;
  /**
   * Runs during apply for a change that needs no replacement. It must keep the object, and leave it with the planned values: the
   * result is compared with them, and a difference is an error.
   */
  update(
    planned: Values<S>,
    prior: Values<S>,
    context: ApplyContext<S, Session>,
  ): Promise<Partial<Values<S>>>;
  /**
   * Runs during apply for a destroy and for the old half of a replacement. It must succeed if the object is gone
   * already. Once it returns, Terraform drops the object from state.
   */
  delete(prior: Values<S>, context: ApplyContext<S, Session>): Promise<void>;
  /** Runs for an import block or `terraform import`. It must find exactly one object, and must not write to the server. */
  import(key: string, context: Context<Session>): Promise<Partial<Values<S>>>;
}

export interface DataSource<S extends Schema, Session> extends Documented<S> {
  /** Runs during a plan, or during apply if an argument was not known before. It must not write to the server. */
  read(config: Values<S>, context: Context<Session>): Promise<Partial<Values<S>>>;
}

/** Something that exists for one plan or one apply, and never reaches a saved plan or state. */
export interface EphemeralResource<S extends Schema, Session, Note = object> extends Documented<S> {
  /** Runs in each plan and each apply that needs the values. It returns them, and may return some as unknown. */
  open(config: Config<S>, context: PlanContext<Session, Note>): Promise<Partial<Planned<S>>>;
  /** Runs once nothing needs the values any more, also after an error or an interrupt. `open` wrote the note. */
  close(note: Readonly<Note>, context: Context<Session>): Promise<void>;
}

/** Something that an apply does once, and that leaves nothing in state. Engines before Terraform 1.14 ignore the type. */
export interface Action<S extends Schema, Session> extends Documented<S> {
  /** Runs in each plan that triggers the action. It must not write to the server, and should refuse what is sure to fail. */
  plan(config: Config<S>, context: Context<Session>): Promise<void>;
  /** Runs during apply. If it throws, Terraform does not make the change that the action comes before. */
  invoke(config: Values<S>, context: Context<Session>, progress: (message: string) => void): Promise<void>;
}

export interface Provider<Session, S extends Schema = Schema> extends Documented<S> {
  readonly resources: readonly Resource<Schema, Session>[];
  readonly dataSources: readonly DataSource<Schema, Session>[];
  readonly ephemeralResources: readonly EphemeralResource<Schema, Session>[];
  readonly actions: readonly Action<Schema, Session>[];
  /** Runs once at the start of each plan and each apply. `stop` aborts when the user interrupts Terraform. */
  configure(config: Config<S>, stop: AbortSignal): Promise<Session>;
  /** Runs for every error before it is shown, and may reword it with what the session knows of the whole run. */
  explain?(error: unknown, session: Session): unknown;
  /** Runs last, for every error and warning about a resource or data source. `schema` is that type's. */
  annotate?(diagnostic: Diagnostic, schema: Schema): Diagnostic;
}
