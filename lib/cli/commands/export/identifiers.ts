const MAX_SLUG_LENGTH = 40;

/** Lower-case ASCII words joined by `_`, starting with a letter. `fallback` serves for other scripts. */
export function slugOf(name: string, fallback: string): string {
  const words =
    name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  const slug = words.join("_").slice(0, MAX_SLUG_LENGTH).replace(/_$/, "");
  return /^[a-z]/.test(slug) ? slug : [fallback, slug].filter(Boolean).join("_");
}

/** Hands out each name once. A later request for the same name gets a number after it. */
export class UniqueNames {
  private readonly taken: Set<string>;
  private readonly claims = new Map<string, number>();

  constructor(taken: readonly string[] = []) {
    this.taken = new Set(taken);
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  claim(wanted: string, separator = "_"): string {
    let name = wanted;
    let number = this.claims.get(wanted) ?? 1;
    while (this.taken.has(name)) name = `${wanted}${separator}${++number}`;
    this.claims.set(wanted, number);
    this.taken.add(name);
    return name;
  }
}
