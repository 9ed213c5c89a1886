// Tells which directory account is behind an LDAP user of Astra. Several accounts can have the same email.
import { groupBy } from "../../../providers/astra/api/group-by";
import type { User } from "../../../providers/astra/api/wire/identity";
import type { DirectoryAccount, Membership } from "../../../providers/astra/directory/members";
import { dnKey, foldCase } from "../../../providers/astra/inputs/dn";

export class DirectoryAccounts {
  private readonly byDn: Map<string, DirectoryAccount>;
  private readonly byName: Map<string, { account: DirectoryAccount }[]>;

  constructor({ groups, accounts }: Membership) {
    this.byDn = new Map([...[...groups.values()].flat(), ...accounts].map((it) => [dnKey(it.dn), it]));
    const named = [...this.byDn.values()].flatMap((account) =>
      [...new Set(account.names.map(foldCase))].map((name) => ({ name, account })),
    );
    this.byName = groupBy(named, ({ name }) => name);
  }

  /**
   * The account with the user's DN. Astra may have no DN, or one from before the account was moved, and then the email
   * decides: it stands for the enabled accounts that have it, if there are any.
   */
  behind({ authID, email }: User): DirectoryAccount[] {
    const exact = this.byDn.get(dnKey(authID));
    if (exact) return [exact];
    const named = this.named(email);
    const enabled = named.filter(({ disabled }) => !disabled);
    return enabled.length > 0 ? enabled : named;
  }

  isShared(email: string): boolean {
    return this.named(email).length > 1;
  }

  private named(email: string): DirectoryAccount[] {
    return this.byName.get(foldCase(email))?.map(({ account }) => account) ?? [];
  }
}
