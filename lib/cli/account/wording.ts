import type { FieldChange } from "./fields";
import type { Location } from "../terraform/planned-stack";
import { joinLines, line, own, type Line } from "../terminal/line";

export interface ReadableGrant {
  readonly role: string;
  readonly scope: readonly string[];
  readonly mayNotApply?: boolean;
}

interface Described extends Partial<Location> {
  readonly kind: string;
  readonly name: string;
  /** Set where the name alone would not tell two apps apart. */
  readonly cluster?: string;
  /** Whom a token acts as. */
  readonly user?: string;
  /** Set when the report covers several accounts. */
  readonly account?: string | null;
}

export function describeObject({ kind, name, cluster, user, account, path, address }: Described): Line {
  const where = path ?? address;
  return [
    ...line`${own(kind)} ${cluster ? `${cluster}/${name}` : name}`,
    ...(user && user !== name ? line` of ${user}` : []),
    ...(account ? line` in ${account}` : []),
    ...(where && where !== name ? line` (${where})` : []),
  ];
}

/** Such as `source.file=prod.yaml`. A value that could be mistaken for more pairs is quoted. */
function pairsOf(value: unknown, path: string): string[] {
  if (value === null || value === undefined) return [];
  if (typeof value === "object" && !Array.isArray(value))
    return Object.entries(value).flatMap(([key, inner]) => pairsOf(inner, path ? `${path}.${key}` : key));
  return [`${path}=${typeof value === "string" && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value)}`];
}

function asText(value: unknown): string {
  if (typeof value === "string") return value;
  return (
    (typeof value === "object" && pairsOf(value, "").join(" ")) ||
    JSON.stringify(value, (_, it: unknown) => it ?? undefined)
  );
}

function describeValue(value: unknown): Line {
  if (value === null) return own("unset");
  if (Array.isArray(value)) return value.length > 0 ? line`${value.map(asText).join(", ")}` : own("nothing");
  return line`${asText(value)}`;
}

export const describeField = ({ field, was, is }: FieldChange): Line =>
  line`${own(field)}: was ${describeValue(was)}, is ${describeValue(is)}`;

export function describePlannedField({ field, was, is, refersTo }: FieldChange): Line {
  const from = was === null ? [] : line`${describeValue(was)} becomes `;
  const to =
    refersTo === undefined
      ? describeValue(is)
      : line`${refersTo}${own(was === null ? "" : " (known after apply)")}`;
  return line`${own(field)}: ${from}${to}`;
}

export function describeScope(scope: readonly string[]): Line {
  const places = scope.map((place) => (place === "everything" ? own(place) : line`${place}`));
  return places.length > 0 ? joinLines(places, ", ") : own("nothing");
}

export const describeGrant = ({ role, scope, mayNotApply }: ReadableGrant): Line =>
  line`${role} on ${describeScope(scope)}${own(mayNotApply ? " (may not apply)" : "")}`;

/** To the second. `null` for a time that Astra did not record. */
export const isoTime = (time: number): string | null =>
  Number.isNaN(time) ? null : new Date(time).toISOString().replace(/\.\d+/, "");

export const countPeople = (amount: number): string => `${amount} ${amount === 1 ? "person" : "people"}`;
