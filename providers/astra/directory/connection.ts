// One connection and one bind. It never reconnects, and never follows a referral.
import { once } from "node:events";
import { connect as connectPlain, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { domainToASCII } from "node:url";
import { Client, type Entry, type Filter } from "ldapts";
import {
  bindFailure,
  connectFailure,
  DirectoryError,
  placeOf,
  searchFailure,
  type Address,
} from "./failures";
import { continuePastEmptyPages } from "./paging";

export interface DirectoryLogin extends Address {
  readonly bindDn: string;
  readonly password: string;
  /** The time limit for the connection, the bind and all searches together. */
  readonly timeoutMs: number;
  readonly stop?: AbortSignal;
}

export interface Query {
  readonly base: string;
  readonly filter: Filter;
  /** The attributes to return. The default is none, which leaves the DN. */
  readonly attributes?: readonly string[];
  /** `any` stops at the first match, and `base` looks at that entry alone. The default is all of the subtree. */
  readonly extent?: "any" | "base";
}

export type Search = (query: Query) => Promise<Entry[]>;

/** Active Directory's default limit for a page is 1,000. */
const PAGE_SIZE = 500;
const LOGIN_TIMEOUT_MS = 15_000;
/** Active Directory's own limit for one query. */
const QUERY_TIMEOUT_MS = 120_000;
const NO_ATTRIBUTES = "1.1";

function openSocket({ host: name, port, secure, ca }: Address): Socket {
  const host = isIP(name) ? name : domainToASCII(name) || name;
  // RFC 6761 reserves these names, and asks that no resolver be sent them.
  if (/(^|\.)invalid\.?$/i.test(host)) throw Object.assign(new Error(host), { code: "ENOTFOUND" });
  if (!secure) return connectPlain({ host, port });
  const servername = isIP(host) ? undefined : host;
  // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot switch it off.
  return connectTls({ host, port, servername, ca, rejectUnauthorized: true, allowPartialTrustChain: true });
}

function searchWith(client: Client, target: DirectoryLogin): Search {
  return async ({ base, filter, attributes = [NO_ATTRIBUTES], extent }) => {
    try {
      if (!client.isBound) throw new Error("the connection was closed");
      const { searchEntries } = await client.search(base, {
        filter,
        attributes: [...attributes],
        scope: extent === "base" ? "base" : "sub",
        timeLimit: QUERY_TIMEOUT_MS / 1000,
        ...(extent ? { sizeLimit: 1 } : { paged: { pageSize: PAGE_SIZE } }),
      });
      return searchEntries;
    } catch (error) {
      throw searchFailure(error as Error, target, base);
    }
  };
}

export async function withDirectory<T>(
  target: DirectoryLogin,
  action: (search: Search) => Promise<T>,
): Promise<T> {
  const { bindDn, password, secure, stop, timeoutMs } = target;
  // A directory takes a bind without a password for an anonymous one, and reports success.
  if (bindDn === "" || password === "")
    throw new DirectoryError("Missing bind values", "The bind name or password is empty. Set both.");

  let socket: Socket | undefined;
  let giveUp: (reason: DirectoryError) => void = () => undefined;
  const givenUp = new Promise<never>((_, reject) => (giveUp = reject));
  const limitTo = (ms: number): NodeJS.Timeout =>
    setTimeout(() => {
      const detail = `${placeOf(target)} did not finish within ${ms / 1000}s. Check the host, the port and any firewall.`;
      giveUp(new DirectoryError("The directory does not answer in time", detail));
    }, ms);
  const overall = limitTo(timeoutMs);
  const login = limitTo(LOGIN_TIMEOUT_MS);
  const onStop = (): void => giveUp(new DirectoryError("Interrupted", "The directory was not checked."));
  stop?.addEventListener("abort", onStop);

  async function connect(): Promise<Socket> {
    try {
      socket = openSocket(target);
      await once(socket, secure ? "secureConnect" : "connect");
      return socket;
    } catch (error) {
      throw connectFailure(error as Error, target);
    }
  }

  async function work(): Promise<T> {
    const verified = await connect();
    // The library gets a finished connection, so it has no host of its own to reach.
    const client = new Client({
      url: "ldap://",
      createConnection: () => verified,
      timeout: QUERY_TIMEOUT_MS,
    });
    continuePastEmptyPages(client);
    await client.bind(bindDn, password).catch((error: unknown) => {
      throw bindFailure(error as Error, target, bindDn);
    });
    clearTimeout(login);
    return action(searchWith(client, target));
  }

  try {
    return await Promise.race([work(), givenUp]);
  } finally {
    [overall, login].forEach(clearTimeout);
    stop?.removeEventListener("abort", onStop);
    socket?.on("error", () => undefined).destroy();
  }
}

/**
 * Logs in once, for searches that come one by one. Each further login with a wrong password would count towards a lock-out.
 * The connection ends at the target's time limit, and every search then fails.
 */
export function stayLoggedIn(target: DirectoryLogin): Promise<Search> {
  return new Promise((resolve, reject) => {
    const ended: Promise<never> = withDirectory(target, (search) => {
      resolve((query) => Promise.race([ended, search(query)]));
      return new Promise<never>(() => undefined);
    });
    ended.catch(reject);
  });
}
