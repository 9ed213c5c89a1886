export interface LoggedRequest {
  readonly method: string;
  /** Below the account, such as `core/v1/users`. */
  readonly path: string;
  readonly query: string;
  /** Parsed if it is JSON. It includes any secrets that were sent. */
  readonly body: unknown;
  /** Absent until a reply is sent, and if none ever is. */
  status?: number;
}

export interface Fault {
  /** The default is any method. */
  readonly method?: string;
  /** Text or a pattern in the path. The default is any path. */
  readonly path?: string | RegExp;
  readonly match?: (request: LoggedRequest) => boolean;
  /** How many matching requests to let pass first. The default is 0. */
  readonly skip?: number;
  /** How many requests to affect. The default is 1. */
  readonly times?: number;
  /** Whether the request is carried out before the fault strikes. The default is no. */
  readonly afterEffect?: boolean;
  /** Answer with this status, as one of Astra's problems unless `body` is given. */
  readonly status?: number;
  readonly headers?: Record<string, string>;
  readonly body?: string;
  /** Instead of a status: close the connection, never answer, or send half of the real reply. */
  readonly breakage?: "reset" | "stall" | "truncate";
  /** Runs first. Alone, it changes the account between two of a client's requests. */
  readonly run?: (request: LoggedRequest) => unknown;
}

export interface InjectedFault {
  /** How often it has struck. */
  readonly hits: number;
}

function matches({ method, path, match }: Fault, request: LoggedRequest): boolean {
  const pathFits =
    typeof path === "string" ? request.path.includes(path) : (path?.test(request.path) ?? true);
  return pathFits && (method ?? request.method) === request.method && (match?.(request) ?? true);
}

export class Faults {
  private armed: { fault: Fault; seen: number; hits: number }[] = [];

  add(fault: Fault): InjectedFault {
    const entry = { fault, seen: 0, hits: 0 };
    this.armed.push(entry);
    return entry;
  }

  clear(): void {
    this.armed = [];
  }

  take(request: LoggedRequest): Fault | undefined {
    for (const entry of this.armed) {
      const { skip = 0, times = 1 } = entry.fault;
      if (entry.hits >= times || !matches(entry.fault, request) || entry.seen++ < skip) continue;
      entry.hits++;
      return entry.fault;
    }
    return undefined;
  }
}
