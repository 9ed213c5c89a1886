import limitConcurrency from "p-limit";
import type { Connection } from "./connection";
import { errorFromNetwork, errorFromReply, RequestError, type RawReply } from "./errors";
import type { Transport } from "./transport";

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

/** Sends single requests. It follows no redirect and repeats nothing. */
export class Http {
  /** Counts writes as they start. */
  writes = 0;
  private readonly slots: ReturnType<typeof limitConcurrency>;
  private readonly basePath: string;

  constructor(
    public connection: Connection,
    private readonly transport: Transport,
    readonly stop: AbortSignal,
    private readonly log: (message: string) => void,
  ) {
    this.slots = limitConcurrency(connection.maxConcurrency);
    this.basePath = `${connection.endpoint.pathname.replace(/\/+$/, "")}/accounts/${connection.accountId}/`;
  }

  async send(request: Request): Promise<Reply> {
    const { action, method } = request;
    if (method !== "GET") this.writes++;
    const line = `${method} ${this.connection.endpoint.origin}${this.basePath}${request.path}`;
    const reply = await this.slots(() => this.exchange(request, line));
    this.log(`${line} ${reply.status}`);
    // A proxy's page with status 200 must not pass for a successful write.
    const isForeign = reply.text.trimStart().startsWith("<") || (method === "DELETE" && reply.status === 200);
    if (reply.status >= 300 || isForeign) throw errorFromReply(action, line, reply);
    if (method === "PUT" || method === "DELETE") return { json: undefined };
    // A proxy that compresses makes an ETag weak, and If-Match never matches a weak one.
    const etag = reply.header("etag");
    try {
      return { json: JSON.parse(reply.text), etag: etag?.startsWith("W/") ? undefined : etag };
    } catch {
      const failure = { status: reply.status, transient: true, uncertain: true };
      throw new RequestError(
        action,
        `${line} answered ${reply.status} with JSON that is cut off or invalid.`,
        failure,
      );
    }
  }

  close(): void {
    this.transport.close();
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
    // A request notices an abort only once it has a socket, and a proxy can stall before that.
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
    const { method, body, ifMatch } = request;
    const headers = {
      authorization: `Bearer ${this.connection.token}`,
      accept: "*/*",
      "accept-encoding": "identity",
      "user-agent": "cdktf-astra-control",
      ...(body && { "content-type": `${body.type}+json` }),
      ...(ifMatch && { "if-match": ifMatch }),
    };
    const path = `${this.basePath}${request.path}${query && `?${query}`}`;
    const reply = await this.transport.send({
      path,
      method,
      headers,
      signal,
      body: body && JSON.stringify(body),
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of reply.body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) {
        const message = `${line} answered with more than the limit of 64 MiB. Check the endpoint.`;
        throw new RequestError(request.action, message, { transient: false, uncertain: true });
      }
      chunks.push(chunk);
    }
    return {
      status: reply.statusCode,
      header: (name) => reply.headers[name]?.toString(),
      text: Buffer.concat(chunks).toString(),
    };
  }
}
