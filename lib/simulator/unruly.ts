const LOWER_CASED = new Set([
  "email",
  "authID",
  "connectionHost",
  "userBaseDN",
  "groupBaseDN",
  "cloudType",
  "serverURL",
]);

const isList = (value: unknown): value is unknown[] => Array.isArray(value);

/** Rewrites a reply in ways that keep its meaning: lists reversed, names lower-cased, fields added. */
export function unruly(json: string): string {
  return JSON.stringify(
    JSON.parse(json, (key, value: unknown) => {
      if (isList(value))
        return key === "items" || key === "labels" || key === "roleConstraints" ? value.toReversed() : value;
      if (typeof value === "string" && key === "cert") {
        return Buffer.from(Buffer.from(value, "base64").toString().replaceAll("\n", "\r\n")).toString(
          "base64",
        );
      }
      if (typeof value === "string") return LOWER_CASED.has(key) ? value.toLowerCase() : value;
      const isItem = typeof value === "object" && value !== null && "id" in value;
      return isItem ? { ...value, addedInALaterRelease: { values: [1, null] } } : value;
    }),
  );
}
