import type { Location } from "../engine/planned-stack";
import { joinLines, line, own, type Line } from "./line";

export interface ReadableGrant {
  readonly role: string;
  readonly scope: readonly string[];
}

export function describeObject({
  kind,
  name,
  path,
  address,
}: { kind: string; name: string } & Partial<Location>): Line {
  const where = path ?? address;
  const object = line`${own(kind)} ${name}`;
  return where && where !== name ? line`${object} (${where})` : object;
}

export function describeGrant({ role, scope }: ReadableGrant): Line {
  const places = scope.map((place) => (place === "everything" ? own(place) : line`${place}`));
  return line`${role} on ${places.length > 0 ? joinLines(places, ", ") : own("nothing")}`;
}
