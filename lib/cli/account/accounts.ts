// Connects to the accounts that the planned stacks use, as their provider blocks do.
import type { AstraApi } from "../../../providers/astra/api/client";
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import {
  catalog,
  readBelow,
  readInto,
  readNested,
  typeNamed,
  type OnFailure,
} from "../../../providers/astra/catalog";
import { knownId } from "../../../providers/astra/core/attributes";
import { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { isUuid } from "../../../providers/astra/inputs/checks";
import type { ProviderConfig } from "../../../providers/astra/provider";
import { PROVIDER_ADDRESS } from "../../install/package";
import {
  isManagedAstra,
  textIn,
  type ConfigModule,
  type Expression,
  type Plan,
  type ResourceChange,
} from "../terraform/plan-json";
import type { PlannedStack } from "../terraform/planned-stack";
import { Interrupted } from "../terraform/subprocess";
import type { Connections } from "./connections";
import type { Context } from "../terminal/context";

const FALLBACKS: Record<string, string> = {
  endpoint: "ASTRA_ENDPOINT",
  account_id: "ASTRA_ACCOUNT_ID",
  token: "ASTRA_TOKEN",
};

/** A plan shows constants and variables, but not what an expression makes of them. */
function revealed(
  { constant_value: constant, references }: Expression,
  plan: Plan,
  env: NodeJS.ProcessEnv,
): unknown {
  if (constant !== undefined) return constant;
  const variable = references?.length === 1 ? /^var\.([\w-]+)$/.exec(references[0] ?? "")?.[1] : undefined;
  return variable && (plan.variables[variable]?.value ?? env[`TF_VAR_${variable}`]);
}

function valueOf(name: string, expression: Expression, plan: Plan, env: NodeJS.ProcessEnv): unknown {
  if (expression.constant_value !== undefined) return expression.constant_value;
  const value = revealed(expression, plan, env);
  // A variable may be only a part of the endpoint, and the token must not go to a guessed host.
  if (value !== undefined && (name !== "endpoint" || (typeof value === "string" && value.includes("://"))))
    return value;
  const fallback = FALLBACKS[name];
  if (!fallback || env[fallback]) return undefined;
  throw new Error(
    `The provider's ${name} is an expression that a plan does not reveal. Set ${fallback} to its value.`,
  );
}

const expressionsOf = ({ configuration }: Plan, key: string): [string, Expression][] =>
  Object.entries(configuration.provider_config[key]?.expressions ?? {});

/** OpenTofu's `for_each` gives one provider block several instances, and a plan does not say which one a resource uses. */
export const hasInstances = (plan: Plan, key: string): boolean =>
  expressionsOf(plan, key).some(([, { references = [] }]) => references.some((it) => it.startsWith("each.")));

/** Whether the plan hides the block's account id. The environment's may stand in to connect, but may be another account's. */
const hidesAccount = (plan: Plan, key: string, env: NodeJS.ProcessEnv): boolean =>
  expressionsOf(plan, key).some(
    ([name, expression]) => name === "account_id" && revealed(expression, plan, env) === undefined,
  );

function usedProviderKeys({ configuration }: Plan): string[] {
  const collect = (module: ConfigModule): string[] => [
    ...module.resources.map((block) => block.provider_config_key),
    ...Object.values(module.module_calls ?? {}).flatMap((call) => collect(call.module)),
  ];
  const used = new Set(collect(configuration.root_module));
  const declared = Object.keys(configuration.provider_config).filter(
    (key) => configuration.provider_config[key]?.full_name === PROVIDER_ADDRESS,
  );
  return declared.some((key) => used.has(key)) ? declared.filter((key) => used.has(key)) : declared;
}

/** Each id that the stacks' objects have or refer to, among their other texts. */
function mentionedIn(stacks: readonly PlannedStack[]): Set<string | undefined> {
  const held = stacks.flatMap(({ state, plan }) => [
    ...state.filter(isManagedAstra).map(({ values }) => values),
    ...plan.resource_changes.filter(isManagedAstra).map(({ change }) => change.before ?? {}),
  ]);
  return new Set(held.flatMap((values) => Object.values(values).map(knownId)));
}

/** For a read that a report can do without. Resolves to the reason if the read failed. */
export const failureOf = (read: Promise<void>): Promise<string | undefined> =>
  read.then(
    () => undefined,
    (error: unknown) => {
      if (error instanceof Interrupted) throw error;
      const { summary, message } = error as Error & { summary?: string };
      return summary ?? message;
    },
  );

export interface ConnectedAccount {
  readonly api: AstraApi;
  readonly inventory: Inventory;
}

export class Accounts {
  private readonly byId = new Map<string, ConnectedAccount>();
  private readonly idsByProvider = new Map<PlannedStack, Map<string, string>>();

  private readonly idsInState = new Set<string>();

  /** At first this knows only the account ids in the stacks' state. `read` adds the live accounts. */
  constructor(
    private readonly stacks: readonly PlannedStack[],
    private readonly connections: Connections,
  ) {
    for (const stack of stacks) {
      const known = stack.plan.resource_changes.flatMap((change): [string, string][] => {
        const id = textIn(change.change.before, "account_id");
        return id && isManagedAstra(change) ? [[this.providerKey(stack, change), id]] : [];
      });
      this.idsByProvider.set(stack, new Map(known));
      for (const [, id] of known) this.idsInState.add(id);
    }
  }

  get context(): Context {
    return this.connections.context;
  }

  get inventories(): Inventory[] {
    return this.all.map(({ inventory }) => inventory);
  }

  get all(): ConnectedAccount[] {
    return [...this.byId.values()];
  }

  accountOf(stack: PlannedStack, change: ResourceChange): string {
    const key = this.providerKey(stack, change);
    // An account that cannot be told gets a name of its own, so that no access in another account counts as held there.
    const revealedId = hasInstances(stack.plan, key)
      ? `${key} ${change.address}`
      : this.idsByProvider.get(stack)?.get(key);
    return textIn(change.change.before, "account_id") ?? revealedId ?? key;
  }

  /** The provider blocks that create something in an account that the plan does not reveal. */
  providersOfUnknownAccount(): string[] {
    const keys = this.stacks.flatMap((stack) =>
      stack.plan.resource_changes.filter(isManagedAstra).flatMap((change) => {
        const key = this.providerKey(stack, change);
        return (hasInstances(stack.plan, key) || hidesAccount(stack.plan, key, this.context.env)) &&
          !isUuid(this.accountOf(stack, change))
          ? key
          : [];
      }),
    );
    return [...new Set(keys)];
  }

  inventoryOf(accountId: string): Inventory | undefined {
    return this.byId.get(accountId)?.inventory;
  }

  apiOf(accountId: string): AstraApi | undefined {
    return this.byId.get(accountId)?.api;
  }

  /**
   * How reports name an account: by its host, and by its id too if accounts share a host. `null` if there is only one
   * account.
   */
  labelOf(accountId: string): string | null {
    const ids = new Set([...this.byId.keys(), ...this.idsInState]);
    if (ids.size <= 1 || !isUuid(accountId)) return null;
    const hostOf = (id: string): string | undefined => this.apiOf(id)?.connection.endpoint.host;
    const host = hostOf(accountId);
    return host && [...ids].every((id) => id === accountId || hostOf(id) !== host)
      ? host
      : [host, accountId].filter(Boolean).join("/");
  }

  /** Reads the account that the environment names, for a command that runs outside a project. */
  async readDefault(onFailure?: OnFailure): Promise<void> {
    await this.add(await this.connections.open({}), onFailure);
  }

  /** Keeps the collections that can be listed, and fails for the others at the end. */
  async readPartly(): Promise<void> {
    const failures: unknown[] = [];
    await this.read((error) => void failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  async read(onFailure?: OnFailure): Promise<void> {
    this.context.terminal.progress("Reading the account...");
    for (const stack of this.stacks) {
      for (const key of usedProviderKeys(stack.plan)) await this.readOne(stack, key, onFailure);
      const missed = stack.state
        .filter(isManagedAstra)
        .map(({ values }) => textIn(values, "account_id"))
        .find((id) => id && !this.byId.has(id));
      if (missed)
        throw new Error(
          `The state is for account ${missed}, which the connection settings do not reach. Set ASTRA_ACCOUNT_ID to it. If the plan hides the settings of several accounts, as with a provider's for_each, run the command outside the project, once for each account.`,
        );
    }
  }

  /** Adds the types that Astra lists only parent by parent, such as each user's tokens. */
  async readNested(): Promise<void> {
    for (const { api, inventory } of this.all) await readNested(api, inventory);
  }

  /**
   * Adds the schedules, snapshots and backups of the apps that the stacks hold or refer to, or with `all` of every app.
   * With `kinds`, it adds only those.
   */
  async readBelow(all = false, kinds?: readonly Kind<Item>[]): Promise<void> {
    let mentioned: ReadonlySet<unknown> | undefined;
    for (const { api, inventory } of this.all)
      await readBelow(
        api,
        inventory,
        (id) => all || (mentioned ??= mentionedIn(this.stacks)).has(id),
        (kind) => kinds?.includes(kind) ?? true,
      );
  }

  /** Adds every app's schedules, but not its snapshots or backups. */
  async readResourcesBelow(): Promise<void> {
    const isResource = (kind: Kind<Item>): boolean => catalog.some((type) => type.catalog.kind === kind);
    for (const { api, inventory } of this.all) await readBelow(api, inventory, () => true, isResource);
  }

  /**
   * The optional kinds that could not be listed, and whether the stacks use them. A kind under apps counts if they use
   * apps. `mayHide` is false if Astra says that it lacks the feature.
   */
  unread(): { text: string; kind: Kind<Item>; concernsStacks: boolean; mayHide: boolean }[] {
    const used = new Set(
      this.stacks.flatMap(({ state }) =>
        state.filter(isManagedAstra).map(({ type }) => typeNamed(type)?.catalog),
      ),
    );
    const concerns = (kind: Kind<Item>): boolean =>
      [...used].some(
        (entry) => entry && (entry.kind === kind || entry.below?.kinds.some((it) => it === kind)),
      );
    return this.inventories.flatMap((inventory) =>
      [...inventory.unread].map(([kind, reason]) => ({
        text: `No ${kind.noun} could be listed: ${reason}.`,
        kind,
        concernsStacks: concerns(kind),
        mayHide: inventory.mayHide(kind),
      })),
    );
  }

  private async readOne(stack: PlannedStack, key: string, onFailure?: OnFailure): Promise<void> {
    const { plan, workdir } = stack;
    const given = expressionsOf(plan, key);
    const config = Object.fromEntries(
      given.map(([name, expression]) => [name, valueOf(name, expression, plan, this.context.env)]),
    ) as ProviderConfig;
    const api = await this.connections.open(config, workdir.folder);
    await this.add(api, onFailure);
    const ids = this.idsByProvider.get(stack);
    if (!hidesAccount(plan, key, this.context.env)) ids?.set(key, ids.get(key) ?? api.connection.accountId);
  }

  private async add(api: AstraApi, onFailure?: OnFailure): Promise<void> {
    const { accountId } = api.connection;
    if (this.byId.has(accountId)) return;
    const inventory = new Inventory(accountId);
    await readInto(inventory, api, onFailure);
    this.byId.set(accountId, { api, inventory });
  }

  private providerKey(stack: PlannedStack, change: ResourceChange): string {
    return stack.configuration.blockOf(change)?.provider_config_key ?? "";
  }
}
