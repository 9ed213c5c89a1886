import { randomUUID } from "node:crypto";
import { STATUS_CODES } from "node:http";
import type { Account } from "./account";

/** An error reply in Astra's problem+json form. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly number: number,
    detail: string,
    readonly extras: object = {},
  ) {
    super(detail);
  }

  toResponse(): Response {
    const body = {
      type: `https://astra.netapp.io/problems/${this.number}`,
      title: STATUS_CODES[this.status],
      detail: this.message,
      status: String(this.status),
      correlationID: randomUUID(),
      ...this.extras,
    };
    return new Response(JSON.stringify(body), {
      status: this.status,
      headers: { "content-type": "application/problem+json" },
    });
  }
}

export const invalidField = (name: string, reason: string): Problem =>
  new Problem(400, 9, "A field is not acceptable.", { invalidFields: [{ name, reason }] });

export const conflictingField = (name: string, reason: string): Problem =>
  new Problem(409, 10, "A field conflicts with stored data.", { invalidFields: [{ name, reason }] });

export function requireUnchanged(
  stored: Record<string, unknown>,
  body: Record<string, unknown>,
  names: string[],
): void {
  const changed = names.find((name) => body[name] !== undefined && body[name] !== stored[name]);
  if (changed) throw conflictingField(changed, "cannot be changed");
}

/** For fields that are only inferred to be fixed. */
export function keepFixed(
  { quirks }: Account,
  stored: Record<string, unknown>,
  body: Record<string, unknown>,
  names: string[],
): void {
  if (!quirks.has("mutable-fields")) return requireUnchanged(stored, body, names);
  for (const name of names) stored[name] = body[name] ?? stored[name];
}
