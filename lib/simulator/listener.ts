import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "./core/problem";
import type { Api } from "./core/rest";
import type { Fault, Faults, LoggedRequest } from "./faults";
import { unruly } from "./unruly";

export interface ListenerParts {
  readonly app: Api["app"];
  readonly faults: Faults;
  readonly requests: LoggedRequest[];
  readonly latencyMs: number;
  readonly unruly: boolean;
}

const PROBLEM_NUMBERS: Record<number, number> = {
  400: 9,
  401: 4,
  403: 11,
  404: 1,
  409: 10,
  412: 38,
  502: 40,
  503: 41,
};

function parsedOrRaw(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return body || undefined;
  }
}

function injectedReply({ status, body }: Fault): Response | undefined {
  if (status === undefined) return undefined;
  if (body !== undefined) return new Response(body, { status });
  return new Problem(
    status,
    PROBLEM_NUMBERS[status] ?? 34,
    "The simulator injected this fault.",
  ).toResponse();
}

/** Logs each request, applies any fault, and hands the rest to the app. */
export function createListener(parts: ListenerParts): RequestListener {
  async function handle(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const url = new URL(incoming.url ?? "/", "http://localhost");
    const method = incoming.method ?? "GET";
    const body = await text(incoming);
    const path = url.pathname.replace(/^\/accounts\/[^/]+\//, "");
    const logged: LoggedRequest = { method, path, query: url.search.slice(1), body: parsedOrRaw(body) };
    parts.requests.push(logged);
    const fault = parts.faults.take(logged) ?? {};
    if (parts.latencyMs > 0) await sleep(parts.latencyMs);
    await fault.run?.(logged);

    const headers = incoming.headers as Record<string, string>;
    const request = new Request(url, {
      method,
      headers,
      body: method === "POST" || method === "PUT" ? body : null,
    });
    const intercepted =
      fault.status !== undefined || fault.breakage === "reset" || fault.breakage === "stall";
    const real = intercepted && !fault.afterEffect ? undefined : await parts.app.fetch(request);
    if (fault.breakage === "reset") incoming.socket.destroy();
    const response = injectedReply(fault) ?? real;
    if (!response || fault.breakage === "reset" || fault.breakage === "stall") return;

    let reply = await response.text();
    if (parts.unruly && response === real && reply) reply = unruly(reply);
    logged.status = response.status;
    outgoing.writeHead(response.status, { ...Object.fromEntries(response.headers), ...fault.headers });
    outgoing.end(fault.breakage === "truncate" ? reply.slice(0, reply.length / 2) : reply);
  }
  return (incoming, outgoing) => {
    handle(incoming, outgoing).catch(() => outgoing.destroy());
  };
}
