import { Problem } from "../../core/problem";
import { mount, type Api } from "../../core/rest";
import { ldapIsEnabled } from "../infrastructure/settings";

export function directory(api: Api): void {
  const { account } = api;
  const people = account.defineTable("ldapUser", ["1.0"]);
  const teams = account.defineTable("ldapGroup", ["1.0"]);
  for (const cn of ["Auditor", "Operator"]) {
    const email = `${cn.toLowerCase()}@example.com`;
    people.add({ cn, email, firstName: cn, lastName: "Example", dn: `CN=${cn},OU=users,DC=example,DC=com` });
  }
  for (const cn of ["Engineering", "Support"]) teams.add({ cn, dn: `CN=${cn},OU=groups,DC=example,DC=com` });

  for (const table of [people, teams]) {
    mount(api, {
      paths: [`core/v1/${table.kind}s`],
      table,
      query: ["include", "limit", "filter", "continue"],
      scope() {
        if (!ldapIsEnabled(account)) throw new Problem(409, 164, "LDAP is not enabled.");
        return {};
      },
    });
  }
}
