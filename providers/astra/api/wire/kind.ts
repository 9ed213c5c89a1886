// Describes a collection of the API. The files beside this one declare them, with the fields that we read.
import type * as z from "zod/mini";
import type { Labelled } from "./labels";
import type { common } from "./shapes";

export interface Item extends Labelled {
  readonly id: string;
  readonly metadata: z.infer<typeof common.metadata>;
}

export interface Kind<T extends Item> {
  /** For messages. */
  readonly noun: string;
  readonly path: string;
  /** Where the collections under its objects start, if not at `path`. */
  readonly parentPath?: string;
  /** `KIND` in `application/astra-KIND`. */
  readonly media: string;
  /** The oldest that carries what we usually send, since older releases refuse newer ones. */
  readonly version: string;
  /** A newer one, for a body that needs it. */
  readonly versionFor?: (body: Readonly<Record<string, unknown>>) => string | undefined;
  /** One id can be on several clusters. */
  readonly perCluster?: boolean;
  /** A parent has only a few of these, so one listing is cheaper than a read of each. */
  readonly isSmall?: boolean;
  readonly shape: z.ZodMiniType<T>;
  /** Astra may reject a list parameter that the collection does not declare. */
  readonly lacks?: readonly ("filter" | "limit")[];
}

export type ItemOf<K> = K extends Kind<infer T> ? T : never;

export const kind = <T extends Item>(definition: Kind<T>): Kind<T> => definition;

/** What tells the items of a listing apart. */
export const keyOf = ({ perCluster }: Kind<Item>, item: Item & { clusterID?: string }): string =>
  perCluster ? `${item.id} ${item.clusterID ?? ""}` : item.id;
