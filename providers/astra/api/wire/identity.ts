import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { labelOf, PARKED_LABEL } from "./labels";
import { common, flag, keyword, maybe, reference, text, time } from "./shapes";

export const USERS = kind({
  noun: "user",
  path: "core/v1/users",
  media: "user",
  version: "1.2",
  shape: z.object({
    ...common,
    email: text,
    authProvider: keyword,
    authID: text,
    firstName: text,
    lastName: text,
    companyName: text,
    phone: text,
    isEnabled: flag(true),
    lastActTimestamp: time,
    state: keyword,
    postalAddress: maybe(
      z.object({
        addressCountry: text,
        addressLocality: text,
        addressRegion: text,
        postalCode: text,
        streetAddress1: text,
        streetAddress2: text,
      }),
    ),
  }),
});

export const GROUPS = kind({
  noun: "group",
  path: "core/v1/groups",
  media: "group",
  version: "1.1",
  shape: z.object({ ...common, authID: text, name: text }),
});

export const ROLE_BINDINGS = kind({
  noun: "role binding",
  path: "core/v1/roleBindings",
  media: "roleBinding",
  version: "1.1",
  shape: z.pipe(
    z.object({
      ...common,
      role: keyword,
      userID: reference,
      groupID: reference,
      roleConstraints: maybe(z.array(z.string())),
    }),
    // Assuming the widest access shows drift rather than hiding it, except where we wrote [] ourselves.
    z.transform((it) => ({
      ...it,
      constraintsOmitted: it.roleConstraints === undefined,
      roleConstraints:
        it.roleConstraints ?? (it.role === "viewer" && labelOf(it, PARKED_LABEL) === it.role ? [] : ["*"]),
    })),
  ),
});

/** What may be written back. Absence could mean either extreme, and is never read as permission. */
export const certainConstraints = ({ role, roleConstraints, constraintsOmitted }: RoleBinding): string[] =>
  constraintsOmitted && role !== "admin" && role !== "owner" ? [] : roleConstraints;

/** No resource holds it, and nobody has changed it since, so the next create for its user takes it over. */
export const isVacant = (item: RoleBinding): boolean =>
  labelOf(item, PARKED_LABEL) === item.role && (item.role !== "viewer" || item.roleConstraints.length === 0);

/** Grants nothing, and exists only because Astra would delete its user along with it. */
export const isParked = (item: RoleBinding): boolean => item.role === "viewer" && isVacant(item);

export const TOKENS = kind({
  noun: "token",
  path: "tokens",
  media: "token",
  version: "1.0",
  shape: z.object({ ...common, name: text, token: text, userID: reference }),
});

export type User = ItemOf<typeof USERS>;
export type Group = ItemOf<typeof GROUPS>;
export type RoleBinding = ItemOf<typeof ROLE_BINDINGS>;
export type Token = ItemOf<typeof TOKENS>;

export const principalOf = ({ userID, groupID }: RoleBinding): string => userID || groupID;
