// Opens the pool of connections to the endpoint, directly or through a proxy.
import { setMaxListeners } from "node:events";
import { checkServerIdentity, createSecureContext } from "node:tls";
import type { buildConnector as Connecting, Dispatcher } from "undici";
import type { Connection } from "./connection";
import { bareHost, proxyFor } from "./proxy";
import { tunnelThrough, type OpenTunnel } from "./tunnel";

export interface Transport {
  /** Resolves once the reply's head has come. */
  send(request: Dispatcher.RequestOptions): Promise<Dispatcher.ResponseData>;
  close(): void;
}

/** An idle connection is dropped before a typical server would drop it, so that no write meets a closing one. */
const IDLE_MS = 4000;

const POOL = {
  keepAliveTimeout: IDLE_MS,
  keepAliveMaxTimeout: IDLE_MS,
  // The caller limits each whole request to request_timeout, so undici's own limits are off.
  headersTimeout: 0,
  bodyTimeout: 0,
};

function tlsOptions({ endpoint, ca, verifyTls }: Connection): Connecting.BuildOptions {
  return {
    // As for curl, an intermediate CA is enough.
    secureContext: ca ? createSecureContext({ ca, allowPartialTrustChain: true }) : undefined,
    rejectUnauthorized: verifyTls,
    // In a tunnel to an IP address, Node could check the proxy's name instead.
    checkServerIdentity: (_, certificate) => checkServerIdentity(bareHost(endpoint.hostname), certificate),
  };
}

/** Makes `connect` do its TLS handshake inside a tunnel. */
const insideTunnel =
  (openTunnel: OpenTunnel, connect: Connecting.connector): Connecting.connector =>
  (options, callback) => {
    openTunnel().then(
      (httpSocket) => connect({ ...options, httpSocket }, callback),
      (error: unknown) => callback(error as Error, null),
    );
  };

export async function openTransport(connection: Connection, env = process.env): Promise<Transport> {
  const { endpoint, ca, requestTimeoutMs } = connection;
  const proxy = proxyFor(endpoint, env);
  const { Pool, buildConnector } = await import("./undici-parts");

  // A pool does not own a socket that is still connecting, so closing the pool would leave that one open.
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const limits = { timeout: requestTimeoutMs, signal: closing.signal };

  const direct = buildConnector({ ...tlsOptions(connection), ...limits });
  const connect = proxy ? insideTunnel(tunnelThrough(proxy, { endpoint, ca, ...limits }), direct) : direct;
  const pool = new Pool(endpoint.origin, { ...POOL, connect });
  return {
    send: (request) => pool.request(request),
    close(): void {
      void pool.destroy();
      closing.abort();
    },
  };
}
