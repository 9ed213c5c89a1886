import { setMaxListeners } from "node:events";
import { applyChange } from "./apply";
import { notNullNames } from "./codec";
import type { Context, Provider } from "./definitions";
import { Refusal, toDiagnostic, type Diagnostic } from "./diagnostics";
import { overlay } from "./equality";
import { log, printable } from "./log";
import { fromWire, parseJson, toWire, wireDiagnostic, wireNote, wirePath, type Request } from "./messages";
import { planChange } from "./plan";
import { Run } from "./run";
import type { Schema } from "./schema";
import { stateVersion, upgradeState, withDefaults } from "./upgrade";
import { validateConfig } from "./validate";
import { mapFields, UNKNOWN } from "./values";
import { wireSchema } from "./wire-schema";

type Progress = (message: string) => void;

type Call = (request: Request, progress?: Progress) => Promise<object>;

type Handler = (
  request: Request,
  diagnostics: Diagnostic[],
  progress?: Progress,
) => Promise<object | undefined> | object | undefined;

function named<T extends { name: string }>(definitions: readonly T[], name: string): T {
  const definition = definitions.find((candidate) => candidate.name === name);
  if (!definition)
    throw new Refusal("Unknown type", `This provider has no type ${name}. Upgrade the provider.`);
  return definition;
}

/** Turns whatever a handler throws into a diagnostic, so that a user never sees a stack trace. */
function reporting(
  handler: Handler,
  method: string,
  explain: (error: unknown) => Diagnostic,
  annotate: (diagnostic: Diagnostic, typeName: string) => Diagnostic,
): Call {
  return async (request, progress) => {
    log("trace", `${method} ${request.typeName || "provider"}`);
    const diagnostics: Diagnostic[] = [];
    let reply: object | undefined;
    try {
      reply = await handler(request, diagnostics, progress);
    } catch (error) {
      diagnostics.push(explain(error));
    }
    return { ...reply, diagnostics: diagnostics.map((it) => wireDiagnostic(annotate(it, request.typeName))) };
  };
}

export interface Service {
  /** The methods of provider.proto's service, by name. */
  readonly methods: Record<string, Call>;
  /** Call this before the process exits. It never fails. */
  shutDown(): Promise<void>;
}

export function createService<Session>(provider: Provider<Session>): Service {
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  let session: Session | undefined;
  let run = new Run();
  /** How to close each ephemeral resource that is open, by its note. After an error or an interrupt, Terraform does not. */
  const stillOpen = new Map<string, () => Promise<void>>();

  const explain = (error: unknown): Diagnostic =>
    toDiagnostic(session !== undefined && provider.explain ? provider.explain(error, session) : error);

  function contextFor(diagnostics: Diagnostic[]): Context<Session> {
    if (session === undefined) throw new Error("Terraform has not configured the provider");
    return {
      session,
      warn: (summary, detail, path) => void diagnostics.push({ severity: "warning", summary, detail, path }),
    };
  }

  function validate(
    definition: Parameters<typeof validateConfig>[0],
    request: Request,
    found: Diagnostic[],
  ): undefined {
    const config = fromWire(definition.schema, request.config) ?? {};
    found.push(...validateConfig(definition, config, request.capabilities?.writeOnlyAllowed ?? false));
  }

  const handlers: Record<string, Handler> = {
    GetProviderSchema: () => ({
      provider: wireSchema(provider),
      resources: Object.fromEntries(
        provider.resources.map((it) => [it.name, wireSchema(it, stateVersion(it))]),
      ),
      dataSources: Object.fromEntries(provider.dataSources.map((it) => [it.name, wireSchema(it)])),
      ephemeralResources: Object.fromEntries(
        provider.ephemeralResources.map((it) => [it.name, wireSchema(it)]),
      ),
      actions: Object.fromEntries(provider.actions.map((it) => [it.name, { schema: wireSchema(it) }])),
      capabilities: { planDestroy: true, schemaCallOptional: true },
    }),

    ValidateProviderConfig: (request, found) => validate(provider, request, found),
    ValidateResourceConfig: (request, found) =>
      validate(named(provider.resources, request.typeName), request, found),
    ValidateDataResourceConfig: (request, found) =>
      validate(named(provider.dataSources, request.typeName), request, found),
    ValidateEphemeralResourceConfig: (request, found) =>
      validate(named(provider.ephemeralResources, request.typeName), request, found),

    ValidateActionConfig: (request, found) =>
      validate(named(provider.actions, request.typeName), request, found),

    async ConfigureProvider(request) {
      session = await provider.configure(fromWire(provider.schema, request.config) ?? {}, stop.signal);
      run = new Run(request.engineVersion);
      return {};
    },

    UpgradeResourceState({ typeName, version, stored }) {
      const resource = named(provider.resources, typeName);
      const state = upgradeState(resource, version, parseJson(stored.json));
      run.stateOf(typeName).add(state);
      return { state: toWire(resource.schema, state) };
    },

    async ReadResource({ typeName, state }, diagnostics) {
      const resource = named(provider.resources, typeName);
      const prior = fromWire(resource.schema, state) ?? {};
      const refreshNote = {};
      const reported = await resource.read(prior, { ...contextFor(diagnostics), refreshNote });
      if (!reported) run.stateOf(typeName).noteGone(prior);
      return {
        state: toWire(resource.schema, reported && overlay(resource.schema, prior, reported)),
        note: wireNote(refreshNote),
      };
    },

    async PlanResourceChange(request, diagnostics) {
      const resource = named(provider.resources, request.typeName);
      const { schema } = resource;
      const config = fromWire(schema, request.config);
      const hasUnknownAttribute = Object.values(config ?? {}).includes(UNKNOWN);
      const marked = request.config && hasUnknownAttribute ? notNullNames(request.config.msgpack) : [];
      const input = {
        prior: fromWire(schema, request.prior),
        config,
        note: parseJson(request.note),
        state: run.stateOf(request.typeName),
        isNewId: (name: string): boolean | undefined =>
          run.keepsRefinements ? marked.includes(name) : undefined,
      };
      const { planned, replace, note } = await planChange(resource, input, contextFor(diagnostics));
      return {
        // Only a create leaves the id unknown. An input that holds such an id passes the mark on.
        planned: toWire(schema, planned, ["id", ...marked]),
        replace: replace.map((name) => wirePath([name])),
        note: wireNote(planned ? note : { ...note, plannedIn: run.id }),
      };
    },

    async ApplyResourceChange(request, diagnostics) {
      const resource = named(provider.resources, request.typeName);
      const { schema } = resource;
      const note = parseJson(request.note);
      // A note from this same run means a deposed object: Terraform plans those again during apply. Nobody has reviewed
      // that plan, so its note is dropped.
      const deposed = note.plannedIn === run.id;
      const input = {
        prior: fromWire(schema, request.prior),
        planned: fromWire(schema, request.planned),
        config: fromWire(schema, request.config),
        note: deposed ? {} : note,
        deposed,
      };
      const { state, failure } = await applyChange(resource, input, contextFor(diagnostics));
      if (failure) diagnostics.push(explain(failure));
      return { state: toWire(schema, state) };
    },

    async ImportResourceState({ typeName, id }, diagnostics) {
      const resource = named(provider.resources, typeName);
      const found = await resource.import(id, contextFor(diagnostics));
      run.stateOf(typeName).add(found);
      return {
        imported: [{ typeName, state: toWire(resource.schema, withDefaults(resource.schema, found)) }],
      };
    },

    async ReadDataSource(request, diagnostics) {
      const source = named(provider.dataSources, request.typeName);
      const config = fromWire(source.schema, request.config) ?? {};
      const found = await source.read(config, contextFor(diagnostics));
      return { state: toWire(source.schema, overlay(source.schema, config, found)) };
    },

    async OpenEphemeralResource(request, diagnostics) {
      const resource = named(provider.ephemeralResources, request.typeName);
      const config = fromWire(resource.schema, request.config) ?? {};
      const note = {};
      const context = contextFor(diagnostics);
      const opened = await resource.open(config, { ...context, note });
      stillOpen.set(JSON.stringify(note), () => resource.close(note, context));
      return { result: toWire(resource.schema, { ...config, ...opened }), note: wireNote(note) };
    },

    async CloseEphemeralResource({ typeName, note }, diagnostics) {
      stillOpen.delete(JSON.stringify(parseJson(note)));
      await named(provider.ephemeralResources, typeName).close(parseJson(note), contextFor(diagnostics));
      return {};
    },

    async PlanAction({ typeName, config }, diagnostics) {
      const action = named(provider.actions, typeName);
      await action.plan(fromWire(action.schema, config) ?? {}, contextFor(diagnostics));
      return {};
    },

    async InvokeAction(request, diagnostics, progress) {
      const action = named(provider.actions, request.typeName);
      // Terraform may not have validated the values that were unknown at plan.
      validate(action, request, diagnostics);
      if (diagnostics.length > 0) return {};
      await action.invoke(fromWire(action.schema, request.config) ?? {}, contextFor(diagnostics), (message) =>
        progress?.(printable(message)),
      );
      return {};
    },

    StopProvider() {
      stop.abort();
      return {};
    },
  };
  const methods = mapFields(handlers, (handler, method) => {
    const types: readonly { name: string; schema: Schema }[] = method.includes("Data")
      ? provider.dataSources
      : provider.resources;
    return reporting(handler, method, explain, (diagnostic, typeName) => {
      const type = types.find(({ name }) => name === typeName);
      return type && provider.annotate ? provider.annotate(diagnostic, type.schema) : diagnostic;
    });
  });
  return {
    methods,
    async shutDown() {
      // Terraform shows no diagnostics any more, so a failure can only be logged.
      const closings = [...stillOpen.values()].map((close) =>
        close().catch((error: unknown) => log("error", String(error))),
      );
      await Promise.all(closings);
    },
  };
}
