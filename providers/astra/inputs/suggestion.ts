import { closest, distance } from "fastest-levenshtein";
import { quote } from "./input-error";

/** Such as `Did you mean "enabled"?`. */
export function suggestion(name: string, known: readonly string[]): string {
  const plain = (it: string): string => it.toLowerCase().replaceAll("_", "");
  const nearest = closest(plain(name), known.map(plain));
  const isNear = distance(plain(name), nearest) <= Math.max(2, name.length / 3);
  const match = known.find((it) =>
    isNear ? plain(it) === nearest : name.length > 2 && plain(it).includes(plain(name)),
  );
  return match ? `Did you mean ${quote(match)}?` : `Use one of: ${known.join(", ")}.`;
}
