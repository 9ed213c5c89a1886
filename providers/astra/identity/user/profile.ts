// The attributes that describe a person, and have no bearing on access.
import { object, optional, required, string, type Values } from "../../../plugin/schema";
import type { User } from "../../api/wire/identity";
import { orNull, orOmit } from "../../core/attributes";
import { checkLength } from "../../inputs/checks";
import { sameIgnoringCase } from "../../inputs/dn";

const line = { check: checkLength(1, 63) };

const addressSchema = {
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

type Address = Values<typeof addressSchema>;

const short = { check: checkLength(0, 63) };

export const profile = {
  first_name: optional(string, "The given name.", short),
  last_name: optional(string, "The family name.", short),
  company_name: optional(string, "The company.", short),
  phone: optional(string, "A phone number."),
  postal_address: optional(object(addressSchema), "A postal address."),
};

type Profile = Values<typeof profile>;

export const PROFILE_NAMES = Object.keys(profile) as (keyof Profile)[];

/** Astra sends an address of empty strings for a user who has none. */
function addressToState(address: User["postalAddress"]): Address | null {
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

const addressToWire = (address: Address): object => ({
  streetAddress1: address.street_address1,
  streetAddress2: orOmit(address.street_address2),
  addressLocality: address.locality,
  addressRegion: address.region,
  postalCode: address.postal_code,
  addressCountry: address.country,
});

export const profileToState = (item: User): Profile => ({
  first_name: orNull(item.firstName),
  last_name: orNull(item.lastName),
  company_name: orNull(item.companyName),
  phone: orNull(item.phone),
  postal_address: addressToState(item.postalAddress),
});

export const profileToWire = (values: Profile, live?: User): object => ({
  firstName: values.first_name ?? "",
  lastName: values.last_name ?? "",
  companyName: orOmit(values.company_name),
  // A PUT may keep what it omits. The company and the address have no empty value.
  phone: orOmit(values.phone) ?? (live?.phone ? "" : undefined),
  postalAddress: values.postal_address ? addressToWire(values.postal_address) : undefined,
});
