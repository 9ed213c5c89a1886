// Asks an HTTP, HTTPS or SOCKS proxy for a raw connection to the endpoint.
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect as connectTcp, Socket } from "node:net";
import { createSecureContext, rootCertificates, type SecureContext } from "node:tls";
import { PROXY_FAILED } from "./errors";
import { bareHost, DEFAULT_PROXY_PORT, type Proxy } from "./proxy";

export type OpenTunnel = () => Promise<Socket>;

export interface TunnelOptions {
  readonly endpoint: URL;
  /** The user's CA file, which may have signed an HTTPS proxy too. */
  readonly ca?: string;
  readonly timeout: number;
  /** Ends every connection to the proxy. */
  readonly signal: AbortSignal;
}

const portOf = (endpoint: URL): number => Number(endpoint.port || 443);

function extraCertificates(): string[] {
  try {
    return [readFileSync(process.env.NODE_EXTRA_CA_CERTS ?? "", "latin1")];
  } catch {
    return [];
  }
}

const alsoTrusting = (ca: string): SecureContext =>
  createSecureContext({
    ca: [...rootCertificates, ...extraCertificates(), ca],
    allowPartialTrustChain: true,
  });

function httpTunnel({ url, variable }: Proxy, { endpoint, ca, timeout, signal }: TunnelOptions): OpenTunnel {
  const target = `${endpoint.hostname}:${portOf(endpoint)}`;
  const login = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64");
  const headers = {
    host: target,
    "proxy-authorization": url.username || url.password ? `Basic ${login}` : undefined,
  };
  const secureContext = ca && url.protocol === "https:" ? alsoTrusting(ca) : undefined;
  return async () => {
    const { Pool, buildConnector } = await import("./undici-parts");
    // insecure_skip_verify is about Astra. A proxy, which may be sent a password, is always verified.
    const connect = buildConnector({ secureContext, rejectUnauthorized: true, timeout, signal });
    const proxy = new Pool(url.origin, {
      headersTimeout: timeout,
      // undici would take the name to verify from the Host header, which here names Astra.
      connect: (options, callback) => connect({ ...options, servername: undefined }, callback),
    });
    const { statusCode, socket } = await proxy.connect({ path: target, headers });
    if (statusCode === 200 && socket instanceof Socket) return socket;
    socket.on("error", () => undefined).destroy();
    throw new Error(`Proxy response ${statusCode} from the one in ${variable}`);
  };
}

function socksTunnel({ url }: Proxy, { endpoint, timeout, signal }: TunnelOptions): OpenTunnel {
  const version = url.protocol.startsWith("socks4") ? 4 : 5;
  // As for curl, these two schemes look the name up here, and the others leave that to the proxy.
  const resolvesLocally = ["socks4:", "socks5:"].includes(url.protocol);
  const address = { host: bareHost(url.hostname), port: Number(url.port || DEFAULT_PROXY_PORT) };
  const login = { userId: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  return async () => {
    const { SocksClient } = await import("socks");
    const name = bareHost(endpoint.hostname);
    const host = resolvesLocally ? (await lookup(name, { family: version === 4 ? 4 : 0 })).address : name;
    const socket = connectTcp({ ...address, signal });
    await once(socket, "connect");
    const tunnel = await SocksClient.createConnection({
      command: "connect",
      existing_socket: socket,
      proxy: { ...address, ...login, type: version },
      destination: { host, port: portOf(endpoint) },
      timeout,
    });
    return tunnel.socket;
  };
}

export function tunnelThrough(proxy: Proxy, options: TunnelOptions): OpenTunnel {
  const open = (proxy.url.protocol.startsWith("socks") ? socksTunnel : httpTunnel)(proxy, options);
  return () =>
    open().catch((error: unknown) => {
      // Only the message is kept. A SOCKS error also holds the password, and undici reconnects for ever on some codes.
      const { message, code = "" } = error as NodeJS.ErrnoException;
      const reason = message.includes(proxy.variable)
        ? message
        : `The proxy in ${proxy.variable} gave no connection: ${message || code}`;
      throw Object.assign(new Error(reason), { code: PROXY_FAILED });
    });
}
