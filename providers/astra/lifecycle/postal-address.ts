import { object, optional, required, string, type Values } from "../../plugin/schema";
import type { User } from "../api/kinds";
import { checkLength } from "../inputs/checks";
import { sameIgnoringCase } from "../inputs/dn";
import { orNull, orOmit } from "./attributes";

const line = { check: checkLength(1, 63) };

const schema = {
  street_address1: required(string, "The street and number.", line),
  street_address2: optional(string, "A second address line.", line),
  locality: required(string, "The city.", line),
  region: required(string, "The state or region.", line),
  postal_code: required(string, "The postal code.", line),
  country: required(string, "The two-letter country code.", {
    check: checkLength(2, 2),
    equals: sameIgnoringCase,
  }),
};

type Address = Values<typeof schema>;

export const postalAddress = object(schema);

/** Astra sends an address of empty strings for a user who has none. */
export function addressToState(address: User["postalAddress"]): Address | null {
  if (!address || !Object.values(address).some(Boolean)) return null;
  return {
    street_address1: address.streetAddress1,
    street_address2: orNull(address.streetAddress2),
    locality: address.addressLocality,
    region: address.addressRegion,
    postal_code: address.postalCode,
    country: address.addressCountry,
  };
}

export const addressToWire = (address: Address): object => ({
  streetAddress1: address.street_address1,
  streetAddress2: orOmit(address.street_address2),
  addressLocality: address.locality,
  addressRegion: address.region,
  postalCode: address.postal_code,
  addressCountry: address.country,
});
