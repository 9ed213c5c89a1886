// Attributes that several types share.
import { computed, defaulted, map, string, type Traits } from "../../plugin/schema";
import { checkId, checkLabels } from "../inputs/checks";
import { sameIgnoringCase } from "../inputs/dn";

export const common = {
  id: computed(string, "The object's UUID."),
  account_id: computed(string, "The account that holds the object."),
  labels: defaulted(map(string), {}, "Your labels. Astra's own are hidden and preserved.", {
    check: checkLabels,
  }),
};

export const idTraits: Traits<string> = { check: checkId, equals: sameIgnoringCase };

/** Astra sends "" for what is unset. */
export const orNull = (value: string | undefined): string | null => (value === "" ? null : (value ?? null));

export const orOmit = (value: string | null | undefined): string | undefined =>
  orNull(value ?? "") ?? undefined;

/** Astra's booleans are strings. */
export const wireFlag = (value: boolean): "true" | "false" => (value ? "true" : "false");

export const base64 = (text: string): string => Buffer.from(text).toString("base64");

/** The id in lower case, as Astra spells it. Returns undefined if the id is unset or not known until apply. */
export const knownId = (id: unknown): string | undefined =>
  typeof id === "string" && id !== "" ? id.toLowerCase() : undefined;
