import { Refusal } from "./diagnostics";
import { object, optional, string, type Attribute } from "./schema";
import type { Fields } from "./values";

export type Operation = "create" | "update" | "delete";

export interface Deadline {
  readonly endsAt: number;
  /** For messages, such as `timeouts.create (10m)`. */
  readonly label: string;
}

const DEFAULT_TIMEOUT = "10m";
const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
/** Node's timers overflow a little above this. */
const LONGEST_MS = 24 * 24 * 3_600_000;

/** Milliseconds in a duration such as `90s` or `1h30m`. A bare number counts seconds. */
export function parseDuration(text: string): number {
  const spelled = /^[\d.]+$/.test(text) ? `${text}s` : text;
  const parts = [...spelled.matchAll(/(\d+(?:\.\d+)?)(ms|s|m|h)/gy)];
  const total = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * (UNIT_MS[unit ?? ""] ?? 0), 0);
  if (parts.map(([part]) => part).join("") !== spelled || total < 1 || total > LONGEST_MS) {
    throw new Refusal(
      "Invalid duration",
      `${JSON.stringify(text)} is not a duration between 1ms and 576h. Write it like "30s", "10m" or "1h30m".`,
    );
  }
  return Math.round(total);
}

const limit = (operation: Operation): Attribute<string | null> =>
  optional(string, `Longest wait during ${operation}. The default is \`${DEFAULT_TIMEOUT}\`.`, {
    check: parseDuration,
  });

/** Add this to a schema as `timeouts`, and the lifecycle derives each operation's deadline from it. */
export const timeouts = optional(
  object({ create: limit("create"), update: limit("update"), delete: limit("delete") }),
  "How long to wait for the server to finish.",
);

export function deadlineFor(operation: Operation, values: Fields): Deadline {
  const limits = values.timeouts as Record<Operation, string | null> | null | undefined;
  const duration = limits?.[operation] ?? DEFAULT_TIMEOUT;
  return { endsAt: Date.now() + parseDuration(duration), label: `timeouts.${operation} (${duration})` };
}
