// Finds users, groups and their bindings by what people call them.
import type { AstraApi } from "../../api/client";
import { GROUPS, isMarkedAsParked, ROLE_BINDINGS, USERS, type RoleBinding } from "../../api/wire/identity";
import { exactlyOne, findForImport } from "../../core/store/find";
import { isUuid } from "../../inputs/checks";
import { findsDn, sameIgnoringCase } from "../../inputs/dn";
import { quote } from "../../inputs/input-error";

export const EMAIL_KEY = { field: "email", equals: sameIgnoringCase, unique: true } as const;
export const DN_KEY = { field: "authID", equals: findsDn } as const;

async function bindingsNamed(api: AstraApi, key: string): Promise<RoleBinding[]> {
  const bindings = api.of(ROLE_BINDINGS);
  if (isUuid(key)) return [await findForImport(bindings, { field: "id" }, key)];
  const isGroup = /^[^@]*=/.test(key) && !/^[^,\s]+@[^,=\s]+$/.test(key);
  const { id } = await (isGroup
    ? findForImport(api.of(GROUPS), DN_KEY, key)
    : findForImport(api.of(USERS), EMAIL_KEY, key));
  return bindings.cached.list({ field: isGroup ? "groupID" : "userID", value: id });
}

/** By its id, or the email or DN of a principal that has one. */
export async function findBinding(api: AstraApi, key: string): Promise<RoleBinding> {
  const found = (await bindingsNamed(api, key)).filter((it) => !isMarkedAsParked(it));
  return exactlyOne(found, { noun: ROLE_BINDINGS.noun, wanted: quote(key), describe: ({ role }) => role });
}
