// How a plan recognises one object under two addresses, or one that Astra has already.
import type { Schema, Values } from "../../../plugin/schema";
import type { Fields } from "../../../plugin/values";
import type { Session } from "../session";

/** An attribute of which Astra allows each value once. */
export interface UniqueAttribute {
  readonly attribute: string;
  /** The same attribute in Astra's replies. */
  readonly field: string;
  /** The form in which two values are compared. Undefined if that needs a value that is not known yet. */
  key(value: string, values: Fields): string | undefined;
  /** Whether something else in this plan may delete the object that has the value now. */
  mayBeFreed?(session: Session): boolean;
}

export interface Recognition<S extends Schema> {
  readonly noun: string;
  nameOf(values: Values<S>): string;
  /** The objects in Astra whose field has exactly this value. */
  findBy(session: Session, field: string, value: string): Promise<Partial<Values<S>>[]>;
  readonly unique?: UniqueAttribute;
}
