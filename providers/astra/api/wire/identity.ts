import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { hasParkedLabel, isMadeByTerraform, labelOf, PARKED_LABEL } from "./labels";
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

const MAX_GROUP_TEXT_IN_1_0 = 256;

export const GROUPS = kind({
  noun: "group",
  path: "core/v1/groups",
  media: "group",
  twinsShare: ["authID"],
  version: "1.0",
  versionFor: ({ authID, name }) =>
    [authID, name].some((it) => typeof it === "string" && it.length > MAX_GROUP_TEXT_IN_1_0)
      ? "1.1"
      : undefined,
  shape: z.object({ ...common, authID: text, name: text }),
});

export const ROLE_BINDINGS = kind({
  noun: "role binding",
  path: "core/v1/roleBindings",
  media: "roleBinding",
  twinsShare: ["userID", "groupID", "role"],
  version: "1.1",
  shape: z.pipe(
    z.object({
      ...common,
      role: keyword,
      userID: reference,
      groupID: reference,
      roleConstraints: z.nullish(z.array(z.string())),
    }),
    // Recorded replies spell out ["*"], so absence is taken for none, except in a role that cannot be limited.
    z.transform((it) => ({
      ...it,
      roleConstraints: it.roleConstraints ?? (["viewer", "member"].includes(it.role) ? [] : ["*"]),
    })),
  ),
});

export const grantsNothing = ({ role, roleConstraints }: RoleBinding): boolean =>
  role === "viewer" && roleConstraints.length === 0;

/**
 * Whether the binding is parked: it only keeps Astra from deleting its user, whose next binding takes it over. Its values say
 * so. A label can only show that a resource declares those same values.
 */
export const isParked = (item: RoleBinding): boolean =>
  grantsNothing(item) && (hasParkedLabel(item) || !isMadeByTerraform(item));

/** Whether it is certainly ours, and parked. Only then is it hidden from look-ups and reports. */
export const isMarkedAsParked = (item: RoleBinding): boolean => grantsNothing(item) && hasParkedLabel(item);

/** Whether it kept its role between the halves of a replacement, and the second half never came. */
export const isLeftWithRole = (item: RoleBinding): boolean =>
  item.role !== "viewer" && labelOf(item, PARKED_LABEL) === item.role;

export const TOKENS = kind({
  noun: "token",
  path: "tokens",
  under: { kind: USERS, field: "userID" },
  media: "token",
  twinsShare: ["name"],
  isShownOnce: true,
  version: "1.0",
  shape: z.object({ ...common, name: text, token: text, userID: reference }),
});

export type User = ItemOf<typeof USERS>;
export type Group = ItemOf<typeof GROUPS>;
export type RoleBinding = ItemOf<typeof ROLE_BINDINGS>;
export type Token = ItemOf<typeof TOKENS>;

export const principalOf = ({ userID, groupID }: RoleBinding): string => userID || groupID;

/** A reply may leave a local user's provider empty. */
export const isLocal = ({ authProvider }: User): boolean => ["", "local"].includes(authProvider);

/** A user who is `pending` has been invited, and cannot log in until they accept. */
export const isActive = ({ isEnabled, state }: User): boolean =>
  isEnabled && !["suspended", "pending"].includes(state);
