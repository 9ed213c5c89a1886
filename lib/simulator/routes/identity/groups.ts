import { z } from "zod";
import { conflictingField } from "../../core/problem";
import { FULL_QUERY } from "../../core/query";
import { mount, sized, type Api } from "../../core/rest";

const text = sized(1, 2048);

export function groups(api: Api): void {
  const table = api.account.defineTable("group", ["1.0", "1.1"]);

  function storedDn(dn: string, exceptId?: string): string {
    const authID = dn.toLowerCase();
    if (table.where({ authID }).some(({ id }) => id !== exceptId))
      throw conflictingField("authID", "is already in use");
    return authID;
  }

  mount(api, {
    paths: ["core/v1/groups"],
    table,
    query: FULL_QUERY,
    versionFor: (body) =>
      [body.authID, body.name].some((it) => typeof it === "string" && it.length > 256) ? "1.1" : undefined,
    post: { authProvider: z.literal("ldap"), authID: text, name: text.optional() },
    create: ({ authID, name }) => ({
      authProvider: "ldap",
      authID: storedDn(authID),
      name: name ?? /(?:^|,)\s*cn\s*=\s*((?:\\.|[^,])+)/i.exec(authID)?.[1] ?? authID,
    }),
    put: { authProvider: z.literal("ldap").optional(), authID: text.optional(), name: text.optional() },
    update(group, { authID, name }) {
      if (authID) group.authID = storedDn(authID, group.id);
      group.name = name ?? group.name;
    },
    remove: ({ id }) => {
      api.account.deleteGroup(id);
    },
    deleteLacksNotFound: true,
  });
}
