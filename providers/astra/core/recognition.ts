// How a plan recognises one object under two addresses, or one that Astra has already.
import type { Proposal } from "../../plugin/definitions";
import type { Schema, Values } from "../../plugin/schema";
import type { Fields } from "../../plugin/values";
import { isUuid } from "../inputs/checks";
import type { Context, Session } from "./session";

/** What tells an object from others of its type, in a form that can be compared. Undefined if that is not known yet. */
export type Identify = (values: Fields) => string | undefined;

/** An identity made of these attributes. One that is not set counts as empty, and an id may have any case. */
export const identifyBy =
  (names: readonly string[], normalise: (text: string) => string = String): Identify =>
  (values) => {
    const parts = names.map((name) => (values[name] === null ? "" : values[name]));
    return parts.every((it) => typeof it === "string")
      ? parts.map((it) => (isUuid(it) ? it.toLowerCase() : normalise(it))).join("\n")
      : undefined;
  };

/** Set if Astra allows only one object with each identity. */
export interface Uniqueness {
  /** The attribute that an error tells the user to change. */
  readonly attribute: string;
  /** Set if a directory may dictate the value, so that nobody can choose another. */
  readonly mayBeDictated?: true;
  /** The same attribute in Astra's replies, if Astra can filter by it. */
  readonly field?: string;
  /** Whether the plan may pass all the same, since the present object is deleted first or taken over. */
  mayBeFreed?(proposal: Proposal<Schema>, context: Context): Promise<boolean> | boolean;
}

export interface Recognition<S extends Schema> {
  readonly noun: string;
  nameOf(values: Values<S>): string;
  readonly identify: Identify;
  readonly unique?: Uniqueness;
  /** Set if every resource of the type has the same id, so that an id says nothing about addresses. */
  readonly sharesId?: boolean;
  /** For a type that is listed parent by parent: that parent's id. */
  parentOf?(values: Values<S>): string;
  /** The objects in Astra, under the planned parent if there is one. With `clause`, only those that have its value. */
  readonly list: (
    session: Session,
    planned: Fields,
    clause?: { field: string; value: string },
  ) => Promise<readonly Fields[]>;
}
