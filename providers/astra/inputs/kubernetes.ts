import { InputError, quote } from "./input-error";

export function checkDnsLabel(name: string): void {
  if (/^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/.test(name)) return;
  throw new InputError(
    "Invalid name",
    `${quote(name)} is not a Kubernetes name. Use up to 63 lower-case letters, digits and inner hyphens.`,
  );
}

export function checkDistinct(values: readonly string[]): void {
  const seen = new Set<string>();
  const repeated = values.find((value) => seen.size === seen.add(value).size);
  if (repeated !== undefined)
    throw new InputError(
      "Repeated entry",
      `${quote(repeated)} is in the list twice, which Astra refuses. Keep one.`,
    );
}
