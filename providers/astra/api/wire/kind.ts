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
  /** `KIND` in `application/astra-KIND`. */
  readonly media: string;
  readonly version: string;
  readonly shape: z.ZodMiniType<T>;
  /** Astra may reject a list parameter that the collection does not declare. */
  readonly lacks?: readonly ("filter" | "limit")[];
}

export type ItemOf<K> = K extends Kind<infer T> ? T : never;

export const kind = <T extends Item>(definition: Kind<T>): Kind<T> => definition;
