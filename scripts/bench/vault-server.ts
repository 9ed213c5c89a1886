// A Vault development server on loopback, behind a proxy that adds the simulator's latency and counts requests.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, request as forward, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { installFromCondaForge } from "../engine";
import { LATENCY_MS } from "./support";

export interface Vault {
  /** For its provider. */
  readonly env: NodeJS.ProcessEnv;
  requests: number;
  addEntity(name: string, policies: readonly string[]): Promise<string>;
  close(): Promise<void>;
}

const HOST = "127.0.0.1";

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, HOST), "listening");
  return (server.address() as AddressInfo).port;
}

async function freePort(): Promise<number> {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), "close");
  return port;
}

export async function startVault(env: NodeJS.ProcessEnv): Promise<Vault> {
  const token = randomUUID();
  const port = await freePort();
  const api = `http://${HOST}:${port}/v1`;
  const flags = ["-dev", "-dev-no-store-token", `-dev-listen-address=${HOST}:${port}`];
  const server = spawn(installFromCondaForge("vault", "2.0.1", "vault"), ["server", ...flags], {
    env: { ...env, VAULT_DEV_ROOT_TOKEN_ID: token },
    stdio: "ignore",
  });
  const headers = { "x-vault-token": token };
  const isReady = (): Promise<boolean> =>
    fetch(`${api}/sys/mounts`, { headers }).then(
      ({ ok }) => ok,
      () => false,
    );
  while (!(await isReady())) {
    if (server.exitCode !== null)
      throw new Error(`Vault did not start on port ${port}. Run the benchmark again.`);
    await sleep(100);
  }

  const proxy = createServer((request, response) => {
    vault.requests++;
    setTimeout(() => {
      const { method, url: path } = request;
      const onward = forward({ host: HOST, port, method, path, headers: request.headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers)),
      );
      request.pipe(onward.on("error", () => response.destroy()));
    }, LATENCY_MS);
  });
  const vault: Vault = {
    env: { VAULT_ADDR: `http://${HOST}:${await listen(proxy)}`, VAULT_TOKEN: token },
    requests: 0,
    async addEntity(name, policies) {
      const reply = await fetch(`${api}/identity/entity`, {
        method: "POST",
        headers,
        body: JSON.stringify({ name, policies }),
      });
      return ((await reply.json()) as { data: { id: string } }).data.id;
    },
    async close() {
      proxy.close().closeAllConnections();
      server.kill();
      await once(server, "close");
    },
  };
  return vault;
}
