import type { Fields, Stored } from "./account";
import { Problem } from "./problem";

export const FULL_QUERY = ["include", "limit", "filter", "orderBy", "skip", "count", "continue"];
export const UNPAGED_QUERY = ["include", "limit", "filter"];

const CLAUSE = /^([\w.[\]*]+) (eq|lt|gt|lte|gte|in) '((?:(?![!#$%&'()*+`|~])[ -~])+)'$/;

const badQuery = (name: string, reason: string, number = 5): Problem =>
  new Problem(400, number, "A query parameter is not acceptable.", { invalidParams: [{ name, reason }] });

function valuesAt(item: unknown, path: string): unknown[] {
  return path
    .split(".")
    .reduce<unknown[]>(
      (values, step) =>
        values.flatMap((value) => (value as Fields | undefined)?.[step.replace("[*]", "")] ?? []),
      [item],
    );
}

const COMPARE: Record<string, (actual: string, wanted: string) => boolean> = {
  eq: (actual, wanted) => actual === wanted,
  lt: (actual, wanted) => actual < wanted,
  gt: (actual, wanted) => actual > wanted,
  lte: (actual, wanted) => actual <= wanted,
  gte: (actual, wanted) => actual >= wanted,
  in: (actual, wanted) => actual.includes(wanted),
};

function filtered(items: Stored[], clause: string): Stored[] {
  const [, path, operator = "", wanted = ""] = CLAUSE.exec(clause) ?? [];
  const compare = COMPARE[operator];
  if (!path || !compare) throw badQuery("filter", "must be FIELD OP 'VALUE', with a plain ASCII value");
  return items.filter((item) => valuesAt(item, path).some((actual) => compare(String(actual), wanted)));
}

function ordered(items: Stored[], orderBy: string | null): Stored[] {
  if (!orderBy) return items;
  const [path = "", direction] = orderBy.split(" ");
  const sorted = items.toSorted((left, right) =>
    String(valuesAt(left, path)).localeCompare(String(valuesAt(right, path))),
  );
  return direction === "desc" ? sorted.reverse() : sorted;
}

function positive(query: URLSearchParams, name: string): number | undefined {
  const value = query.get(name);
  if (value !== null && !/^[1-9]\d*$/.test(value)) throw badQuery(name, "must be an integer of at least 1");
  return value === null ? undefined : Number(value);
}

function offsetIn(token: string | null): number | undefined {
  if (token === null) return undefined;
  const offset = /^>>\?(\d+)$/.exec(Buffer.from(token, "base64").toString())?.[1];
  if (!offset) throw badQuery("continue", "is not from an earlier page");
  return Number(offset);
}

export interface Page {
  readonly items: unknown[];
  readonly metadata: object;
}

/** Pages are by offset, so they shift when objects come and go between requests. */
export function listPage(
  all: Stored[],
  query: URLSearchParams,
  declared: readonly string[],
  pageSize: number,
): Page {
  const undeclared = [...query.keys()].find((name) => !declared.includes(name));
  if (undeclared) throw badQuery(undeclared, "is not supported by this collection", 6);

  const matches = ordered(query.getAll("filter").reduce(filtered, all), query.get("orderBy"));
  const paged = declared.includes("continue");
  const start = offsetIn(query.get("continue")) ?? positive(query, "skip") ?? 0;
  const end = start + Math.min(positive(query, "limit") ?? Infinity, paged ? pageSize : Infinity);
  const include = query.get("include")?.split(",");
  return {
    items: matches
      .slice(start, end)
      .map((item) => include?.map((path) => valuesAt(item, path)[0] ?? null) ?? item),
    metadata: {
      count: query.get("count") === "true" ? matches.length : undefined,
      // The prefix encodes with a slash, so a client that forgets to escape the token is caught.
      continue: paged && end < matches.length ? Buffer.from(`>>?${end}`).toString("base64") : undefined,
    },
  };
}
