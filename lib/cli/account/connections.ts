import { setMaxListeners } from "node:events";
import { connect, type AstraApi } from "../../../providers/astra/api/client";
import { connectionOptions, type ProviderConfig } from "../../../providers/astra/provider";
import { conceal } from "../../../providers/plugin/log";
import type { Context } from "../terminal/context";

/** Shares one client, and so one listing, among all stacks that reach an account in the same way. */
export class Connections {
  private readonly byBlock = new Map<string, Promise<AstraApi>>();
  private readonly clients = new Map<string, AstraApi>();
  private readonly stop = new AbortController();

  private constructor(readonly context: Context) {}

  static async during<T>(context: Context, action: (connections: Connections) => Promise<T>): Promise<T> {
    const connections = new Connections(context);
    setMaxListeners(0, connections.stop.signal);
    try {
      return await action(connections);
    } finally {
      // After a failure, the reads that are still under way must not be tried again.
      connections.stop.abort();
      for (const api of connections.clients.values()) api.close();
    }
  }

  /** `folder` is where relative paths start. */
  open(config: ProviderConfig, folder = this.context.folder): Promise<AstraApi> {
    const key = JSON.stringify([folder, config]);
    const api = this.byBlock.get(key) ?? this.connect(config, folder);
    this.byBlock.set(key, api);
    return api;
  }

  private async connect(config: ProviderConfig, folder: string): Promise<AstraApi> {
    const api = await connect(connectionOptions(config), {
      folder,
      env: this.context.env,
      conceal,
      stop: this.stop.signal,
    });
    const key = JSON.stringify({ ...api.connection, origins: undefined });
    const shared = this.clients.get(key) ?? api;
    this.clients.set(key, shared);
    if (shared !== api) api.close();
    return shared;
  }
}
