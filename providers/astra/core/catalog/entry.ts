// What a resource type declares for the reports and the export, which know no types of their own.
import type { Schema, Values } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import type { Item, Kind } from "../../api/wire/kind";
import type { Inventory } from "./inventory";

export interface ExportTools {
  readonly inventory: Inventory;
  /** Stands for a secret that the export cannot know. `role` is such as "password". */
  readonly secret: (role: string) => unknown;
  /** Stands for the content of a file that the export writes. */
  readonly file: (folder: string, extension: string, content: string) => unknown;
  readonly note: (text: string) => void;
}

export interface Exporting<T> {
  /** What its name in code is made from. The default is its display name. */
  label?(item: T): string;
  /** The default is by display name. */
  compare?(left: T, right: T): number;
  /** Values to write in place of the server's, where `null` omits one. Returning nothing omits the object. */
  values?(item: T, tools: ExportTools): Fields | undefined;
  /** A type that must be in place first, though no attribute refers to it. */
  readonly after?: string;
  /** The construct's props, where they are not the attributes in camel case. */
  readonly props?: Readonly<Record<string, string>>;
  /** Its data source finds it by its display name, for an export that refers to it but does not hold it. */
  readonly lookup?: boolean;
  /** The construct's class, where it is not the type's name. */
  readonly construct?: string;
  /** The default is its id. */
  importId?(item: T): string;
  /** Tells of those that were left out as Astra's own. */
  noteOnOwn?(amount: number): string;
}

export interface Below {
  readonly kinds: readonly Kind<Part>[];
  /** These go with it too, though the account lists them as a whole. */
  readonly attached?: readonly Kind<Part>[];
  list(api: AstraApi, kind: Kind<Part>, parentId: string): Promise<Part[]>;
}

export type Part = Item & { readonly appID: string; readonly name: string };

export interface Problem {
  /** The default is the type's noun. */
  readonly kind?: string;
  readonly problem: string;
}

/** What a change of each input means for `review`. Every input but `labels` and `timeouts` is in one list. */
export interface Meanings<S extends Schema> {
  /** Who holds which role. The analysis of access judges these. */
  readonly access?: readonly (keyof S & string)[];
  /** A new way to act as someone. */
  readonly credentials?: readonly (keyof S & string)[];
  /** Whom Astra believes, where it sends data, or what it may delete. */
  readonly trust?: readonly (keyof S & string)[];
  readonly neutral?: readonly (keyof S & string)[];
  /** These count again when the object is replaced, though they are the same. */
  readonly reissued?: readonly (keyof S & string)[];
  /** A change to one of these values trips no gate. */
  readonly safe?: Partial<Values<S>>;
  /** While this attribute is false, no change does. */
  readonly onlyWhile?: keyof S & string;
  /** Whether an update leaves data less well protected, which counts as destructive. A value not yet known is absent. */
  weakens?(before: Partial<Values<S>>, after: Partial<Values<S>>, inventory?: Inventory): boolean;
  /** Destroying it changes nothing in Astra. */
  readonly survivesDestroy?: boolean;
}

/** The part that each type writes itself. */
export interface Declaration<S extends Schema, T extends Item> {
  /** The first of these that is set is its display name. A reference gives the name of what it refers to. */
  readonly namedBy: readonly (keyof S & string)[];
  /** Follows the display name, to tell apart those that are named after one parent. */
  readonly qualifiedBy?: keyof S & string;
  /** The type that each attribute refers to. */
  readonly references?: { readonly [K in keyof S]?: string };
  readonly meanings: Meanings<S>;
  /** For a value that people would not recognise as it is. */
  readonly describe?: { readonly [K in keyof S]?: (value: NonNullable<Values<S>[K]>) => string };
  /** Picks those that Astra keeps by itself, which nobody is expected to manage. */
  astrasOwn?(inventory: Inventory): (item: T) => boolean;
  /** How `drift --unmanaged` treats one that no stack manages. */
  readonly unmanaged: "drift" | "warning";
  /** Picks more that are not worth that report. */
  harmless?(inventory: Inventory): (item: T) => boolean;
  /** A type that shares its ids. Whoever manages that one has seen this one. */
  readonly coveredBy?: string;
  /** What needs attention though nothing drifted. */
  problemOf?(
    values: Partial<Values<S>>,
    inventory?: Inventory,
  ): Problem | undefined | (Problem | undefined)[];
  readonly export: Exporting<T> | "never";
  /** A server may lack or refuse this collection, and a report goes on without it. */
  readonly optional?: boolean;
  /** Read-only attributes whose change counts as drift. */
  readonly watched?: readonly (keyof S & string)[];
  /** The collections under each of its objects. Astra deletes what they hold along with it. */
  readonly below?: Below;
  /** The default is the whole collection. */
  list?(api: AstraApi): Promise<T[]>;
  /** For a type that costs a request for each parent: lists those that matter to `drift --unmanaged`. */
  listNested?(api: AstraApi, inventory: Inventory): Promise<T[]>;
}

export interface CatalogEntry<S extends Schema = Schema, T extends Item = Item> extends Declaration<S, T> {
  readonly noun: string;
  readonly kind: Kind<T>;
  /** A destroy may leave its objects in Astra, parked. */
  readonly parkable?: boolean;
  list(api: AstraApi): Promise<T[]>;
  toState(item: T): Partial<Values<S>>;
}
