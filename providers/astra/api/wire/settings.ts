import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, keyword, maybe, reasons, text } from "./shapes";

export const SETTINGS = kind({
  noun: "setting",
  path: "core/v1/settings",
  media: "setting",
  version: "1.0",
  shape: z.object({
    ...common,
    name: text,
    state: keyword,
    stateUnready: reasons,
    currentConfig: z.catch(z.record(z.string(), z.unknown()), {}),
    desiredConfig: maybe(z.record(z.string(), z.unknown())),
    configSchema: maybe(
      z.looseObject({ properties: z.record(z.string(), z.unknown()), required: maybe(z.array(z.string())) }),
    ),
  }),
});

/** The same collection. An inventory keeps the LDAP setting under `SETTINGS`, and the rest under this. */
export const OTHER_SETTINGS = kind({ ...SETTINGS });

export const LDAP_USERS = kind({
  noun: "directory user",
  path: "core/v1/ldapUsers",
  media: "ldapUser",
  version: "1.0",
  shape: z.object({ ...common, email: text, firstName: text, lastName: text, cn: text, dn: text }),
});

export const LDAP_GROUPS = kind({
  noun: "directory group",
  path: "core/v1/ldapGroups",
  media: "ldapGroup",
  version: "1.0",
  shape: z.object({ ...common, cn: text, dn: text }),
});

export type Setting = ItemOf<typeof SETTINGS>;
