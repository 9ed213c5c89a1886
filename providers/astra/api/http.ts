import limitConcurrency from "p-limit";
import { Agent, EnvHttpProxyAgent, type Dispatcher } from "undici";
import type { Connection } from "./connection";
import { AstraError, errorFromNetwork, errorFromReply, RequestError, type RawReply } from "./errors";

export interface Request {
  /** Completes "Could not …", such as `create user jo@example.com`. */
  readonly action: string;
  readonly method: "GET" | "POST" | "PUT" | "DELETE";
  /** Below the account, with its segments encoded. */
  readonly path: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: { readonly type: string };
  readonly ifMatch?: string;
}

export interface Reply {
  readonly json: unknown;
  readonly etag?: string;
}

export const MAX_REPLY_BYTES = 64 * 1024 * 1024;
/** After an interrupt, a write that is under way gets this long to report its result. */
const WRITE_GRACE_MS = 2000;

function createDispatcher({ endpoint, ca, verifyTls }: Connection): Dispatcher {
  // Timeouts are per request. Plain HTTP is loopback only, and a proxy would see its token.
  const options = { headersTimeout: 0, bodyTimeout: 0 };
  if (endpoint.protocol === "http:") return new Agent(options);
  const tls = { ca, rejectUnauthorized: verifyTls };
  try {
    return new EnvHttpProxyAgent({ ...options, connect: tls, requestTls: tls });
  } catch {
    throw new AstraError("Invalid proxy", 'HTTPS_PROXY or HTTP_PROXY is not a URL like "http://proxy:3128".');
  }
}

/** Sends single requests. It follows no redirect and repeats nothing. */
export class Http {
  /** Counts writes as they start. */
  writes = 0;
  private readonly dispatcher: Dispatcher;
  private readonly slots: ReturnType<typeof limitConcurrency>;
  private readonly basePath: string;

  constructor(
    readonly connection: Connection,
    readonly stop: AbortSignal,
    private readonly log: (message: string) => void,
  ) {
    this.dispatcher = createDispatcher(connection);
    this.slots = limitConcurrency(connection.maxConcurrency);
    this.basePath = `${connection.endpoint.pathname.replace(/\/+$/, "")}/accounts/${connection.accountId}/`;
  }

  async send(request: Request): Promise<Reply> {
    const { action, method } = request;
    if (method !== "GET") this.writes++;
    const line = `${method} ${this.connection.endpoint.origin}${this.basePath}${request.path}`;
    const reply = await this.slots(() => this.exchange(request, line));
    this.log(`${line} ${reply.status}`);
    // A login page with status 200 must not pass for a successful write.
    if (reply.status >= 300 || reply.text.trimStart().startsWith("<"))
      throw errorFromReply(action, line, reply);
    if (method === "PUT" || method === "DELETE") return { json: undefined };
    try {
      return { json: JSON.parse(reply.text), etag: reply.header("etag") };
    } catch {
      const failure = { status: reply.status, transient: true, uncertain: true };
      throw new RequestError(
        action,
        `${line} answered ${reply.status} with JSON that is cut off or invalid.`,
        failure,
      );
    }
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private async exchange(request: Request, line: string): Promise<RawReply> {
    const interrupted = (uncertain: boolean): RequestError =>
      new RequestError(request.action, "The run was interrupted.", { transient: false, uncertain });
    if (this.stop.aborted) throw interrupted(false);

    const { requestTimeoutMs } = this.connection;
    const abort = new AbortController();
    const abortIn = (ms: number, reason: Error): NodeJS.Timeout =>
      setTimeout(() => {
        abort.abort(reason);
      }, ms);
    const timeout = new Error(`no complete reply within request_timeout (${requestTimeoutMs / 1000}s)`);
    const timers = [abortIn(requestTimeoutMs, timeout)];
    const onStop = (): void => {
      timers.push(abortIn(request.method === "GET" ? 0 : WRITE_GRACE_MS, interrupted(true)));
    };
    this.stop.addEventListener("abort", onStop);
    // undici notices an abort only once connected, and connecting can stall too.
    const aborted = new Promise<never>((_, reject) => {
      abort.signal.addEventListener("abort", () => {
        reject(abort.signal.reason as Error);
      });
    });
    try {
      return await Promise.race([this.transfer(request, line, abort.signal), aborted]);
    } catch (error) {
      throw error instanceof RequestError ? error : errorFromNetwork(request.action, line, error as Error);
    } finally {
      timers.forEach(clearTimeout);
      this.stop.removeEventListener("abort", onStop);
    }
  }

  private async transfer(request: Request, line: string, signal: AbortSignal): Promise<RawReply> {
    const query = Object.entries(request.query ?? {})
      .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value)}`))
      .join("&");
    const { statusCode, headers, body } = await this.dispatcher.request({
      origin: this.connection.endpoint.origin,
      path: `${this.basePath}${request.path}${query && `?${query}`}`,
      method: request.method,
      headers: {
        authorization: `Bearer ${this.connection.token}`,
        accept: "*/*",
        "user-agent": "cdktf-astra-control",
        "content-type": request.body && `${request.body.type}+json`,
        "if-match": request.ifMatch,
      },
      body: request.body && JSON.stringify(request.body),
      signal,
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) {
        const message = `${line} answered with more than the limit of 64 MiB. Check the endpoint.`;
        throw new RequestError(request.action, message, { transient: false, uncertain: true });
      }
      chunks.push(chunk);
    }
    return {
      status: statusCode,
      header: (name) => headers[name]?.toString(),
      text: Buffer.concat(chunks).toString(),
    };
  }
}
