import { closest, distance } from "fastest-levenshtein";

/** Such as `Did you mean "payments"? `, with a space after it. Empty if no known name is near enough to be a typo. */
export function didYouMean(name: string, known: readonly string[]): string {
  const others = new Map(known.filter((it) => it !== name).map((it) => [it.toLowerCase(), it]));
  if (others.size === 0) return "";
  const nearest = closest(name.toLowerCase(), [...others.keys()]);
  const isNear = distance(name.toLowerCase(), nearest) <= Math.min(3, name.length / 3);
  return isNear ? `Did you mean ${JSON.stringify(others.get(nearest))}? ` : "";
}
