import { randomBytes, randomUUID } from "node:crypto";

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
    this.set(item.id, item);
    return item;
  }

  deleteWhere(fields: Fields): void {
    for (const { id } of this.where(fields)) this.delete(id);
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
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(private readonly settleMs: number) {}

  /** A table by its kind, such as `user` or `roleBinding`. */
  table(kind: string): Table {
    const table = this.tables.get(kind);
    if (!table)
      throw new Error(`The simulator has no kind ${kind}. It has: ${[...this.tables.keys()].join(", ")}.`);
    return table;
  }

  defineTable(kind: string, versions: readonly string[]): Table {
    const table = this.tables.get(kind) ?? new Table(kind, versions);
    this.tables.set(kind, table);
    return table;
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
  later(finish: () => void): void {
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      if (this.frozen) this.later(finish);
      else finish();
    }, this.settleMs);
    this.timers.add(timer);
  }

  close(): void {
    this.timers.forEach(clearTimeout);
  }
}
