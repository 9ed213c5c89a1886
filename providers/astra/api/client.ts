import { Collection } from "./collection";
import { resolveConnection, type Connection, type ConnectionOptions } from "./connection";
import { hasStatus } from "./errors";
import { Http, type Reply, type Request } from "./http";
import { openTransport, type Transport } from "./transport";
import { backOff, sendWithRetries } from "./wait";
import { USERS } from "./wire/identity";
import type { Item, Kind } from "./wire/kind";
import { CLOUDS } from "./wire/topology";

export interface ClientHooks {
  readonly stop?: AbortSignal;
  readonly log?: (message: string) => void;
  /** Told the token before any request can put it in a message. */
  readonly conceal?: (secret: string) => void;
  /** Where relative paths start. */
  readonly folder?: string;
  /** In place of the process's own variables. */
  readonly env?: NodeJS.ProcessEnv;
}

/** One Astra account. */
export class AstraApi {
  private readonly http: Http;
  private readonly collections = new Map<string, unknown>();

  constructor(
    connection: Connection,
    private readonly transport: Transport,
    private readonly hooks: ClientHooks,
  ) {
    this.http = new Http(
      connection,
      transport,
      hooks.stop ?? new AbortController().signal,
      hooks.log ?? (() => undefined),
    );
  }

  get connection(): Connection {
    return this.http.connection;
  }

  get stop(): AbortSignal {
    return this.http.stop;
  }

  get hasWritten(): boolean {
    return this.http.writes > 0;
  }

  /**
   * A second client for the same account, for what a run creates for itself and must always remove. An interrupt does
   * not stop its requests, and its writes do not count in `hasWritten`.
   */
  forHousekeeping(): AstraApi {
    return new AstraApi(this.connection, this.transport, { ...this.hooks, stop: undefined });
  }

  /** `parentId` is for a kind that lives under another. */
  of<T extends Item>(kind: Kind<T>, parentId = ""): Collection<T> {
    const id = parentId.toLowerCase();
    const above = kind.under?.kind;
    const path = above
      ? `${above.parentPath ?? above.path}/${encodeURIComponent(id)}/${kind.path}`
      : kind.path;
    if (!this.collections.has(path))
      this.collections.set(
        path,
        new Collection(this.http, kind, path, above && { id, reader: this.of(above) }),
      );
    return this.collections.get(path) as Collection<T>;
  }

  /** Makes every later request with another token of the same user. */
  switchToken(token: string): void {
    this.http.connection = { ...this.connection, token };
  }

  /** One request, whose reply is not interpreted. */
  send(request: Request): Promise<Reply> {
    return sendWithRetries(this.http, request);
  }

  /** Waits as a retry of this error would, also for `Retry-After`. `tries` counts those made. */
  backOff(error: unknown, tries: number): Promise<void> {
    return backOff(this.http, error, tries);
  }

  close(): void {
    this.http.close();
  }
}

const ACTION = "connect to Astra";

/** Makes one request, so that a bad endpoint, account or token gives one error and not one per object. */
export async function connect(options: ConnectionOptions, hooks: ClientHooks = {}): Promise<AstraApi> {
  const connection = await resolveConnection(options, hooks.folder, hooks.env);
  hooks.conceal?.(connection.token);
  const api = new AstraApi(connection, await openTransport(connection, hooks.env), hooks);
  try {
    await api
      .of(USERS)
      .probe(ACTION)
      .catch(async (error: unknown) => {
        // The token's role may not be allowed to list users.
        const answersElsewhere =
          hasStatus(error, 403) &&
          (await api
            .of(CLOUDS)
            .probe(ACTION)
            .then(
              () => true,
              () => false,
            ));
        if (!answersElsewhere) throw error;
      });
    return api;
  } catch (error) {
    api.close();
    const wrongPlace = hasStatus(error, 404) && error.failure.fromApi;
    throw wrongPlace ? error.advise("Check the endpoint and the account id.") : error;
  }
}
