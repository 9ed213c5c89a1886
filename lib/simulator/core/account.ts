import { randomBytes, randomUUID } from "node:crypto";
import { NEWEST_VERSIONS, type Quirk, type Release } from "./quirks";

export interface Label {
  name: string;
  value: string;
}

/** An object exactly as the API returns it. */
export interface Stored {
  id: string;
  metadata: {
    labels: Label[];
    creationTimestamp: string;
    modificationTimestamp: string;
    createdBy: string;
    modifiedBy?: string;
  };
  [field: string]: unknown;
}

export type Fields = Record<string, unknown>;

export const NIL_UUID = "00000000-0000-0000-0000-000000000000";
export const SERVER_LABELS = "astra.netapp.io/labels";

const READ_LAG_MS = 2000;

export class Table extends Map<string, Stored> {
  constructor(
    readonly kind: string,
    /** Every request version that is accepted. Replies carry the last. */
    readonly versions: readonly string[],
  ) {
    super();
  }

  all(): Stored[] {
    return [...this.values()];
  }

  /** The objects whose fields equal those given. */
  where(fields: Fields): Stored[] {
    const wanted = Object.entries(fields);
    return this.all().filter((item) => wanted.every(([name, value]) => item[name] === value));
  }

  add(fields: Fields, labels: Label[] = [], createdBy = "system"): Stored {
    const now = new Date().toISOString();
    const item: Stored = {
      type: `application/astra-${this.kind}`,
      version: this.versions.at(-1),
      id: randomUUID(),
      ...fields,
      metadata: { labels, creationTimestamp: now, modificationTimestamp: now, createdBy },
    };
    // With shared-ids, one id is on several clusters.
    this.set(this.has(item.id) ? `${item.id} ${String(item.clusterID)}` : item.id, item);
    return item;
  }

  copy(): Table {
    const copy = new Table(this.kind, this.versions);
    for (const [key, item] of this) copy.set(key, structuredClone(item));
    return copy;
  }

  deleteWhere(fields: Fields): void {
    const doomed = new Set(this.where(fields));
    for (const [key, item] of this) if (doomed.has(item)) this.delete(key);
  }
}

/** The simulated account. Tests may read and change it directly. */
export class Account {
  readonly id = randomUUID();
  /** Holds secrets, which no reply ever contains: key stores by credential id, and token ids by value. */
  readonly keyStores = new Map<string, Record<string, string>>();
  readonly tokenIds = new Map<string, string>();
  /** While true, nothing that is pending finishes. */
  frozen = false;
  private readonly tables = new Map<string, Table>();
  /** For lagging-reads: the tables as they were before each recent write, oldest first. */
  private past: { readonly until: number; readonly tables: Map<Table, Table> }[] = [];
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(
    private readonly settleMs: number,
    readonly quirks = new Set<Quirk>(),
    readonly release: Release = "24.02",
  ) {}

  /** A table by its kind, such as `user` or `roleBinding`. */
  table(kind: string): Table {
    const table = this.tables.get(kind);
    if (!table)
      throw new Error(`The simulator has no kind ${kind}. It has: ${[...this.tables.keys()].join(", ")}.`);
    return table;
  }

  defineTable(kind: string, versions: readonly string[]): Table {
    const newest = NEWEST_VERSIONS[this.release][kind];
    const table =
      this.tables.get(kind) ??
      new Table(
        kind,
        versions.filter((it) => !newest || it <= newest),
      );
    this.tables.set(kind, table);
    return table;
  }

  /** Call this before each write. */
  keepPast(): void {
    if (!this.quirks.has("lagging-reads")) return;
    const tables = new Map([...this.tables.values()].map((table) => [table, table.copy()]));
    this.past.push({ until: Date.now() + READ_LAG_MS, tables });
  }

  /** The table as a GET sees it. */
  asRead(table: Table): Table {
    this.past = this.past.filter(({ until }) => until > Date.now());
    return this.past[0]?.tables.get(table) ?? table;
  }

  issueToken(tokenId: string): string {
    const value = randomBytes(33).toString("base64");
    this.tokenIds.set(value, tokenId);
    return value;
  }

  /** The decoded value of one key of a credential. */
  secret(credentialId: string, key: string): string | undefined {
    const value = this.keyStores.get(credentialId)?.[key];
    return value === undefined ? undefined : Buffer.from(value, "base64").toString();
  }

  /** Adds a group's member, as Astra does at their first login. */
  addAtLogin(email: string): Stored {
    const id = randomUUID();
    const fields = { id, email, authProvider: "ldap", authID: "", isEnabled: "true", state: "active" };
    return this.table("user").add(fields, [], this.quirks.has("self-created-logins") ? id : "system");
  }

  /** Adds a completed snapshot or backup, as a schedule's run would. */
  addCopy(kind: "appSnap" | "appBackup", appID: string, fields: Fields = {}): Stored {
    return this.table(kind).add({
      appID,
      name: `copy-${randomBytes(3).toString("hex")}`,
      state: "completed",
      ...fields,
    });
  }

  deleteUser(id: string): void {
    this.table("user").delete(id);
    this.table("roleBinding").deleteWhere({ userID: id });
    this.table("token").deleteWhere({ userID: id });
    this.table("credential").deleteWhere({ name: id, keyType: "passwordHash" });
  }

  deleteGroup(id: string): void {
    this.table("group").delete(id);
    this.table("roleBinding").deleteWhere({ groupID: id });
  }

  /** Finishes an asynchronous change after the settling time. */
  later(finish: () => void, delayMs = this.settleMs): void {
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      if (this.frozen) this.later(finish);
      else finish();
    }, delayMs);
    this.timers.add(timer);
  }

  close(): void {
    this.timers.forEach(clearTimeout);
  }
}
