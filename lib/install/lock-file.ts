import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export interface LockEntry {
  readonly address: string;
  readonly version: string;
  /** Without any, the entry only pins the version, and `terraform init` adds them. */
  readonly hashes?: readonly string[];
}

const ENTRY = /^provider\s+"([^"]+)"\s*\{[^}]*\}(\r?\n)*/gm;

function formatEntry({ address, version, hashes }: LockEntry): string {
  const list = hashes ? `  hashes = [\n${hashes.map((hash) => `    "${hash}",\n`).join("")}  ]\n` : "";
  return `provider "${address}" {\n  version     = "${version}"\n  constraints = "${version}"\n${list}}\n\n`;
}

function satisfies(existing: string, { version, hashes = [] }: LockEntry): boolean {
  const locked = /^\s*version\s*=\s*"([^"]*)"/m.exec(existing)?.[1];
  return locked === version && hashes.every((hash) => existing.includes(hash));
}

/**
 * Makes sure that each entry is in the folder's lock file, and leaves all others as they are. `cdktf deploy`
 * needs an entry with constraints for every provider, or it asks a registry for ours.
 */
export function ensureLockEntries(folder: string, entries: readonly LockEntry[]): void {
  if (entries.length === 0) return;
  const path = join(folder, ".terraform.lock.hcl");
  const before = existsSync(path) ? readFileSync(path, "utf8") : "";
  const missing = new Map(entries.map((entry) => [entry.address, entry]));
  const kept = before.replace(ENTRY, (existing, address: string) => {
    const entry = missing.get(address);
    missing.delete(address);
    if (!entry) return existing;
    if (!satisfies(existing, entry)) return formatEntry(entry);
    if (/^\s*constraints\s*=/m.test(existing)) return existing;
    return existing.replace(
      /^\s*version\s*=.*$/m,
      `  version     = "${entry.version}"\n  constraints = "${entry.version}"`,
    );
  });
  const added = [...missing.values()].map((entry) => formatEntry(entry)).join("");
  const after = `${[kept.trimEnd(), added.trimEnd()].filter(Boolean).join("\n\n")}\n`;
  if (after !== before) writeFileSync(path, after);
}
