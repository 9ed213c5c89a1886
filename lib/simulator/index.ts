import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener, type Server } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createApp, seedOwner } from "./app";
import { issueCertificate } from "./certificates";
import { Account } from "./core/account";
import { QUIRK_NAMES, RELEASES, requireKnown, type Quirk, type Release } from "./core/quirks";
import { Faults, type Fault, type InjectedFault, type LoggedRequest } from "./faults";
import { createListener } from "./listener";

export type { Account, Stored, Table } from "./core/account";
export { QUIRK_NAMES, QUIRKS, type Quirk, type Release } from "./core/quirks";
export { OWNER_EMAIL } from "./app";
export { issueCertificate, type Issued, type IssueOptions } from "./certificates";
export type { Fault, InjectedFault, LoggedRequest } from "./faults";

export interface SimulatorOptions {
  /** @default a free port */
  readonly port?: number;
  /** Serve HTTPS, with a certificate from a throwaway CA. @default false */
  readonly tls?: boolean;
  /** Added to every request. @default 0 */
  readonly latencyMs?: number;
  /** The most items in a page, for the collections that page. @default 100 */
  readonly pageSize?: number;
  /** How long an asynchronous change stays pending. @default 30 */
  readonly settleMs?: number;
  /** Reorder lists, lower-case values and add fields in every reply. @default false */
  readonly unruly?: boolean;
  /** The ways to differ from the default behaviour. @default none */
  readonly quirks?: readonly Quirk[];
  /** Decides the request versions and the LDAP setting's keys. @default "24.02" */
  readonly release?: Release;
}

export interface Simulator {
  readonly endpoint: string;
  readonly accountId: string;
  readonly token: string;
  /** The variables that point the provider at this simulator. */
  readonly env: Readonly<Record<string, string>>;
  readonly account: Account;
  /** Every request so far. Set its length to 0 to start over. */
  readonly requests: LoggedRequest[];
  inject(fault: Fault): InjectedFault;
  clearFaults(): void;
  close(): Promise<void>;
}

async function listenOnLoopback(
  listener: RequestListener,
  { port = 0, tls }: SimulatorOptions,
): Promise<{ server: Server; ca?: string }> {
  const issuer = tls ? await issueCertificate("Astra simulator CA") : undefined;
  const identity = issuer && (await issueCertificate("localhost", { issuer, server: true }));
  const server = identity
    ? createTlsServer({ cert: identity.certificate, key: identity.privateKey }, listener)
    : createServer(listener);
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { server, ca: issuer?.certificate };
}

/** Starts a stateful Astra API on loopback, with one local owner, a private cloud and LDAP unconfigured. */
export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const {
    latencyMs = 0,
    pageSize = 100,
    settleMs = 30,
    unruly = false,
    quirks = [],
    release = "24.02",
  } = options;
  requireKnown("quirk", quirks, QUIRK_NAMES);
  requireKnown("release", [release], RELEASES);
  const account = new Account(settleMs, new Set(quirks), release);
  const app = createApp(account, pageSize);
  const token = seedOwner(account);
  const faults = new Faults();
  const requests: LoggedRequest[] = [];
  const { server, ca } = await listenOnLoopback(
    createListener({ app, faults, requests, latencyMs, unruly }),
    options,
  );

  const endpoint = `${ca ? "https" : "http"}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const env: Record<string, string> = {
    ASTRA_ENDPOINT: endpoint,
    ASTRA_ACCOUNT_ID: account.id,
    ASTRA_TOKEN: token,
  };
  const folder = ca && mkdtempSync(join(tmpdir(), "astra-simulator-"));
  if (folder) writeFileSync((env.ASTRA_CA_FILE = join(folder, "ca.pem")), ca);

  return {
    endpoint,
    accountId: account.id,
    token,
    env,
    account,
    requests,
    inject: (fault) => faults.add(fault),
    clearFaults: () => {
      faults.clear();
    },
    async close() {
      account.close();
      if (folder) rmSync(folder, { recursive: true, force: true });
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
