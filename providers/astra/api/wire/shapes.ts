// Lenient building blocks for replies: real servers omit fields, send "" for unset ones and vary their case.
import * as z from "zod/mini";
import { oneLine } from "../../text/escapes";

export const NIL_UUID = "00000000-0000-0000-0000-000000000000";

const lenient = <T>(read: (value: unknown) => T): z.ZodMiniType<T> =>
  z.pipe(z.optional(z.unknown()), z.transform(read));

const asText = (value: unknown): string =>
  typeof value === "string" || typeof value === "number" || typeof value === "boolean" ? String(value) : "";

export const text = lenient(asText);
export const keyword = lenient((value) => asText(value).toLowerCase());
export const reference = lenient((value) => (value === NIL_UUID ? "" : asText(value).toLowerCase()));

/** Most of Astra's numbers are strings. `null` for one that is absent, or `*`. */
export const amount = lenient((value) => (/^\d+$/.test(asText(value)) ? Number(asText(value)) : null));

export const texts = lenient((value) => (Array.isArray(value) ? (value as unknown[]).map(asText) : []));

export const flag = (fallback: boolean): z.ZodMiniType<boolean> =>
  lenient((value) => (asText(value) === "" ? fallback : asText(value).toLowerCase() === "true"));

/** Milliseconds, or NaN if Astra has recorded none. Go's zero time also means that. */
export const time = lenient((value) => (Date.parse(asText(value)) > 0 ? Date.parse(asText(value)) : NaN));

/** Reasons come as strings, or as objects with a title and a detail. */
export const reasons = lenient((value) =>
  (Array.isArray(value) ? (value as unknown[]) : []).map((reason) => {
    const { detail, title } = (reason ?? {}) as { detail?: unknown; title?: unknown };
    return oneLine(asText(detail) || asText(title) || asText(reason));
  }),
);

export const labels = z.catch(z.array(z.object({ name: z.string(), value: text })), []);

const metadata = z.object({
  labels,
  createdBy: text,
  modifiedBy: text,
  creationTimestamp: time,
  modificationTimestamp: time,
});

export const common = {
  id: z.string().check(z.minLength(1)),
  metadata: z.catch(metadata, metadata.parse({})),
};

export const page = z.object({
  items: z.nullable(z.array(z.unknown())),
  metadata: z.catch(z.object({ continue: text }), { continue: "" }),
});

export const maybe = <T extends z.ZodMiniType>(shape: T): z.ZodMiniCatch<z.ZodMiniOptional<T>> =>
  z.catch(z.optional(shape), undefined as never);
