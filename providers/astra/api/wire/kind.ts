// Describes a collection of the API. The files beside this one declare them, with the fields that we read.
import type * as z from "zod/mini";
import type { Labelled } from "./labels";
import type { common } from "./shapes";

export interface Item extends Labelled {
  readonly id: string;
  readonly metadata: z.infer<typeof common.metadata>;
}

export interface Kind<T extends Item> {
  /** What messages call one object, such as "role binding". */
  readonly noun: string;
  readonly path: string;
  /** Set if there is one such collection under each object of another kind. A reply lacks `field`, the parent's id, so the reader adds it. */
  readonly under?: { readonly kind: Kind<Item>; readonly field: string };
  /** Where the collections under its objects start, if not at `path`. */
  readonly parentPath?: string;
  /** `KIND` in `application/astra-KIND`. */
  readonly media: string;
  /**
   * The request version: the oldest that has the fields that we usually send, since older releases refuse newer
   * versions.
   */
  readonly version: string;
  /** Returns a newer request version if this body needs one. */
  readonly versionFor?: (body: Readonly<Record<string, unknown>>) => string | undefined;
  /** One id can be on several clusters. */
  readonly perCluster?: boolean;
  /** A parent has only a few of these, so one listing is cheaper than a read of each. */
  readonly isSmall?: boolean;
  /** Set if Astra takes the same object twice: the fields by which a second one resembles the first. */
  readonly twinsShare?: readonly string[];
  /** Only the reply to its create has its value. */
  readonly isShownOnce?: boolean;
  readonly shape: z.ZodMiniType<T>;
  /** Astra may reject a list parameter that the collection does not declare. */
  readonly lacks?: readonly ("filter" | "limit")[];
}

export type ItemOf<K> = K extends Kind<infer T> ? T : never;

export const kind = <T extends Item>(definition: Kind<T>): Kind<T> => definition;

/** The key that is unique within a listing: the id, and the cluster too where ids repeat across clusters. */
export const keyOf = ({ perCluster }: Kind<Item>, item: Item & { clusterID?: string }): string =>
  perCluster ? `${item.id} ${item.clusterID ?? ""}` : item.id;
