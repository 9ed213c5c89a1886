// Carries requests to the endpoint, directly or through a proxy, on Node's own HTTP client.
import { setMaxListeners } from "node:events";
import { readFileSync } from "node:fs";
import { Agent, request, type IncomingMessage, type RequestOptions } from "node:http";
import { Agent as TlsAgent, request as requestTls } from "node:https";
import { checkServerIdentity, createSecureContext, rootCertificates, type ConnectionOptions } from "node:tls";
import { bareHost, proxyFor } from "../inputs/proxy";
import type { Connection } from "./connection";

export interface Transport {
  /** Resolves once the reply's head has come. */
  send(options: RequestOptions, body?: string): Promise<IncomingMessage>;
  close(): void;
}

/** An idle connection is dropped before a typical server would drop it, so that no write meets a closing one. */
const POOL = { keepAlive: true, timeout: 4000 };

/** As for curl, an intermediate CA is enough. */
const trusting = (ca: string | string[]): ConnectionOptions => ({
  secureContext: createSecureContext({ ca, allowPartialTrustChain: true }),
});

function tlsOptions({ endpoint, ca, verifyTls }: Connection): ConnectionOptions {
  return {
    ...(ca ? trusting(ca) : {}),
    rejectUnauthorized: verifyTls,
    // In a tunnel to an IP address, Node would check the proxy's name instead.
    checkServerIdentity: (_, certificate) => checkServerIdentity(bareHost(endpoint.hostname), certificate),
  };
}

function extraCertificates(): string[] {
  try {
    return [readFileSync(process.env.NODE_EXTRA_CA_CERTS ?? "", "latin1")];
  } catch {
    return [];
  }
}

async function proxyAgent(url: URL, ca: string | undefined, signal: AbortSignal): Promise<Agent> {
  if (url.protocol.startsWith("socks")) {
    const { SocksProxyAgent } = await import("socks-proxy-agent");
    return new SocksProxyAgent(url, { keepAlive: true });
  }
  const { HttpsProxyAgent } = await import("https-proxy-agent");
  const login = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64");
  // The library's debug log would show a password that is in the address.
  return new HttpsProxyAgent(url.origin, {
    ...POOL,
    signal,
    rejectUnauthorized: true,
    ...(ca && url.protocol === "https:" ? trusting([...rootCertificates, ...extraCertificates(), ca]) : {}),
    headers: url.username || url.password ? { "Proxy-Authorization": `Basic ${login}` } : {},
  });
}

export async function openTransport(connection: Connection): Promise<Transport> {
  const { endpoint, ca } = connection;
  const [proxy, secure] = [proxyFor(endpoint, process.env), endpoint.protocol === "https:"];
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const agent = proxy
    ? await proxyAgent(proxy.url, ca, closing.signal)
    : new (secure ? TlsAgent : Agent)(POOL);
  const shared = { agent, ...(secure ? { ...tlsOptions(connection), secureEndpoint: true } : {}) };
  const start = secure ? requestTls : request;
  return {
    send: (options, body) =>
      new Promise((resolve, reject) => {
        start(endpoint, { ...shared, ...options }, resolve)
          .on("error", reject)
          // The library would pass the proxy's refusal on as if it were Astra's reply.
          .on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
            if (statusCode !== 200)
              reject(new Error(`Proxy response ${statusCode} from the one in ${proxy?.variable ?? ""}`));
          })
          .end(body);
      }),
    close(): void {
      agent.destroy();
      closing.abort();
    },
  };
}
