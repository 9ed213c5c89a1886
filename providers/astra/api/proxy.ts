// Chooses the proxy for an HTTPS address from the environment, as curl does.
import { BlockList, isIP } from "node:net";
import { SecretInputError } from "../inputs/input-error";

type Environment = Readonly<Record<string, string | undefined>>;

export interface Proxy {
  readonly variable: string;
  readonly url: URL;
}

const SCHEMES = ["http:", "https:", "socks:", "socks4:", "socks4a:", "socks5:", "socks5h:"];
/** The same as curl's. */
export const DEFAULT_PROXY_PORT = 1080;

/** An empty variable counts as unset. */
const firstSet = (env: Environment, names: readonly string[]): string | undefined =>
  names.find((name) => env[name]?.trim());

export const bareHost = (host: string): string => host.replace(/^\[(.*)\]$/, "$1");

function inRange(address: string, range: string): boolean {
  const [, network = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  const version = isIP(address);
  const [family, width] = version === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  if (isIP(bareHost(network)) !== version || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(bareHost(network), Number(bits ?? width), family);
  return list.check(address, family);
}

/** Beyond curl, an entry may also start with `*.` or end in a port. */
function covers(entry: string, { hostname, port }: URL): boolean {
  const [, pattern = entry, onlyPort] = /^([^:]+|\[.*\]):(\d+)$/.exec(entry) ?? [];
  if (onlyPort && onlyPort !== (port || "443")) return false;
  const host = bareHost(hostname).replace(/\.$/, "");
  if (isIP(host)) return inRange(host, pattern);
  const domain = pattern.toLowerCase().replace(/^\*?\.|\.$/g, "");
  return domain !== "" && (host === domain || host.endsWith(`.${domain}`));
}

function isExempt(target: URL, env: Environment): boolean {
  const list = env[firstSet(env, ["no_proxy", "NO_PROXY"]) ?? ""]?.trim() ?? "";
  return list === "*" || list.split(/[,\s]+/).some((entry) => covers(entry, target));
}

function parseProxy(text: string): URL | undefined {
  try {
    const url = new URL(text.includes("://") ? text : `http://${text}`);
    if (!text.includes("://") && !/:\d+\/?$/.test(text)) url.port = String(DEFAULT_PROXY_PORT);
    decodeURIComponent(url.username + url.password);
    return SCHEMES.includes(url.protocol) && url.hostname ? url : undefined;
  } catch {
    return undefined;
  }
}

/** Only the variable that applies is parsed. */
export function proxyFor(target: URL, env: Environment): Proxy | undefined {
  const variable = firstSet(env, ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]);
  // Plain HTTP is loopback only, and a proxy would see its token.
  if (!variable || target.protocol !== "https:" || isExempt(target, env)) return undefined;
  const url = parseProxy(env[variable]?.trim() ?? "");
  if (url) return { variable, url };
  throw new SecretInputError(
    "Invalid proxy",
    `${variable} is not an address like "http://proxy:3128". Correct it, with any special character in a password percent-encoded, or add ${target.hostname} to NO_PROXY.`,
  );
}
