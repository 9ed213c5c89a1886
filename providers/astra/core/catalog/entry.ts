// What a resource type declares about itself for the reports and the export. They walk these entries, so no
// type is forgotten. CONTRIBUTING.md lists the places in the commands that also know types by name.
import type { Schema, Values } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import type { Item, Kind } from "../../api/wire/kind";
import type { Inventory } from "./inventory";

export interface ExportTools {
  readonly inventory: Inventory;
  /**
   * Returns a placeholder for a secret, which Astra never reveals. `role` says what the secret is, such as "password".
   */
  readonly secret: (role: string) => unknown;
  /** The placeholder for the seed of first passwords, which all users share. */
  readonly seed: unknown;
  /** Has the export write `content` to a file, and returns the value that refers to that file. */
  readonly file: (folder: string, extension: string, content: string) => unknown;
  readonly note: (text: string) => void;
}

export interface Exporting<T> {
  /** The text from which the object's name in the exported code is made. The default is its display name. */
  label?(item: T): string;
  /** Orders the objects in the exported code. The default is by display name. */
  compare?(left: T, right: T): number;
  /**
   * Values to export in place of the server's, where `null` omits an attribute. Return undefined to omit the object.
   */
  values?(item: T, tools: ExportTools): Fields | undefined;
  /** A type that must be in place first, though no attribute refers to it. */
  readonly after?: string;
  /** For an attribute that the export writes to a file: the construct's prop that takes that file's path. */
  readonly fileProps?: Readonly<Record<string, string>>;
  /**
   * Set if a data source finds this type by its display name. An export then looks up what it refers to but does not
   * hold.
   */
  readonly lookup?: boolean;
  /** The construct's class, where it is not the type's name. */
  readonly construct?: string;
  /** What the import block names the object by. The default is its id. */
  importId?(item: T): string;
  /** The export's note on how many objects `astrasOwn` left out. */
  noteOnOwn?(amount: number): string;
}

export interface Below {
  readonly kinds: readonly Kind<Part>[];
}

export type Part = Item & { readonly appID: string; readonly name: string };

/** One kind of object that Astra deletes along with another. */
export interface Child<T extends Item = Item> {
  readonly kind: Kind<T>;
  /** The field that holds the parent's id. */
  readonly field: string;
  /** The default is its name. */
  nameOf?(item: T): string;
  /** Whether a plan need not name it. `source` is `fresh` in the check just before the deletion. */
  isExempt?(item: T, source: Source): boolean;
  /** Set if Astra may refuse to list these. A plan then names the whole collection. */
  readonly mayBeHidden?: true;
}

export interface Cascade {
  /** What one warning calls the children, such as "schedules and hooks". */
  readonly contents: string;
  readonly children: readonly Child[];
  /** Whether the loss of this child, which is the only one, is no surprise. A plan then names it without a warning. */
  isExpected?(
    child: Item,
    deletion: { readonly reason?: string; readonly causes?: readonly string[] },
  ): boolean;
}

/** Completes a sentence that starts with an object's name, such as "has no schedule". Undefined if all is well. */
export type Problem = string | undefined;

/** What a change of each input means for `review`. Every input but `labels` and `timeouts` is in one list. */
export interface Meanings<S extends Schema> {
  /** Inputs that decide who holds which role. `review` compares access before and after the plan to judge them. */
  readonly access?: readonly (keyof S & string)[];
  /** Inputs whose change gives a new way to act as someone, such as a password. They trip the `credentials` gate. */
  readonly credentials?: readonly (keyof S & string)[];
  /** Inputs that decide whom Astra believes, where it sends data, or what it may delete. They trip the `trust` gate. */
  readonly trust?: readonly (keyof S & string)[];
  readonly neutral?: readonly (keyof S & string)[];
  /** Inputs that trip their gate whenever the object is replaced, even with the same value, such as a token's user. */
  readonly reissued?: readonly (keyof S & string)[];
  /** A change to one of these values trips no gate. */
  readonly safe?: Partial<Values<S>>;
  /** While this attribute is false, no change trips a gate. For example, a disabled hook runs nothing. */
  readonly onlyWhile?: keyof S & string;
  /**
   * Whether an update leaves data less well protected, or takes trust away. That counts as destructive. A value not yet known
   * is absent.
   */
  weakens?(before: Partial<Values<S>>, after: Partial<Values<S>>, inventory?: Inventory): boolean;
  /** What else in the account may stop working after this change, in sentences. `after` is null for a deletion. */
  risks?(before: Fields, after: Fields | null, inventory: Inventory): string | undefined;
  /**
   * Whether a plan gives back access that someone took away in Astra. `stored` is from the last apply, and `live` is null if the
   * object was deleted. A value not yet known is absent from `planned`.
   */
  givesBack?(stored: Fields, live: Fields | null, planned: Fields): boolean;
  /** Describes the data that deleting this object erases, if that is not an object of its own in Astra. */
  erases?(values: Partial<Values<S>>): string | undefined;
  /** Set if destroying the resource only removes it from state, and changes nothing in Astra. */
  readonly survivesDestroy?: boolean;
}

/** The part of a catalog entry that each type writes itself. `Store.catalogEntry` adds the rest. */
export interface Declaration<S extends Schema, T extends Item> {
  /** The first of these attributes that is set gives the display name. An id gives its object's. The default is `name`. */
  readonly namedBy?: readonly (keyof S & string)[];
  /** An attribute that follows the display name, to tell apart objects that are named after the same parent. */
  readonly qualifiedBy?: keyof S & string;
  /** The type that each attribute refers to. */
  readonly references?: { readonly [K in keyof S]?: string };
  readonly meanings: Meanings<S>;
  /** Summarises a value that is unreadable as it is, such as a certificate's PEM. */
  readonly describe?: { readonly [K in keyof S]?: (value: NonNullable<Values<S>[K]>) => string };
  /** Whether Astra creates and maintains the object by itself. `export` and `drift --unmanaged` then leave it out. */
  astrasOwn?(item: T, inventory: Inventory): boolean;
  /** Whether `drift --unmanaged` counts an object that no stack manages as drift, or only warns of it. */
  readonly unmanaged: "drift" | "warning";
  /** Whether `drift --unmanaged` leaves the object out, though `export` writes it. */
  harmless?(item: T, inventory: Inventory): boolean;
  /** Another type with the same ids. An object does not count as unmanaged if a stack manages it as that type. */
  readonly coveredBy?: string;
  /** What is wrong with one object. `drift` warns of it, and `coverage` counts it against each app that relies on the object. */
  problemOf?(values: Partial<Values<S>>, inventory?: Inventory): Problem | Problem[];
  /** What else `drift` warns of, though nothing is broken. An example is a licence that expires soon. */
  noticeOf?(values: Partial<Values<S>>): Problem;
  /** What Astra deletes along with an object. A plan names those objects, and so does `review`. */
  readonly cascades?: readonly Cascade[];
  /**
   * For `review`'s view of the account after a plan: the object's fields once these values are applied. A value that is not
   * known until apply is absent.
   */
  afterWrite?(values: Partial<Values<S>>): Partial<T>;
  /** The same for an object that stays in Astra when its resource is destroyed. */
  afterDestroy?(values: Partial<Values<S>>, item: T): Partial<T>;
  /** What those warnings call the object. The default is the type's noun. */
  readonly nounInWarnings?: string;
  readonly export: Exporting<T> | "never";
  /** A server may lack or refuse this collection, and a report goes on without it. */
  readonly optional?: boolean;
  /** Read-only attributes whose change counts as drift. */
  readonly watched?: readonly (keyof S & string)[];
  /** The collections under each object of this type. Reports list them parent by parent. */
  readonly below?: Below;
  /** Lists the account's objects of this type. The default is the whole collection. */
  list?(api: AstraApi): Promise<T[]>;
  /** For a type that costs a request for each parent: lists those that matter to `drift --unmanaged`. */
  listNested?(api: AstraApi, inventory: Inventory): Promise<T[]>;
}

export interface CatalogEntry<S extends Schema = Schema, T extends Item = Item> extends Declaration<S, T> {
  readonly noun: string;
  readonly kind: Kind<T>;
  list(api: AstraApi): Promise<T[]>;
  toState(item: T): Partial<Values<S>>;
}
