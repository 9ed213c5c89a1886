import type { Construct } from "constructs";
import { AstraList, type LookupProps } from "../base/data-source";

const USER_FIELDS = {
  email: "string",
  firstName: "string",
  lastName: "string",
  cn: "string",
  dn: "string",
} as const;
const GROUP_FIELDS = { cn: "string", dn: "string" } as const;

export interface DataAstraLdapUsersProps extends LookupProps {
  /** The email, in any case. @default any */
  readonly email?: string;
  /** The common name, in any case. @default any */
  readonly cn?: string;
  /** The DN, in any case and spacing. @default any */
  readonly dn?: string;
}

/**
 * The people in the directory. LDAP must be enabled.
 *
 * @example
 * const found = new DataAstraLdapUsers(this, "found", { email: "jo@example.com" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraLdapUsers extends AstraList<typeof USER_FIELDS> {
  static readonly tfResourceType = "astra_ldap_users";

  constructor(scope: Construct, id: string, props: DataAstraLdapUsersProps = {}) {
    super(scope, id, { type: DataAstraLdapUsers.tfResourceType, fields: USER_FIELDS }, props, [
      "email",
      "cn",
      "dn",
    ]);
  }
}

export interface DataAstraLdapGroupsProps extends LookupProps {
  /** The common name, in any case. @default any */
  readonly cn?: string;
  /** The DN, in any case and spacing. @default any */
  readonly dn?: string;
}

/**
 * The groups in the directory. LDAP must be enabled.
 *
 * @example
 * const found = new DataAstraLdapGroups(this, "found", { cn: "Engineering" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraLdapGroups extends AstraList<typeof GROUP_FIELDS> {
  static readonly tfResourceType = "astra_ldap_groups";

  constructor(scope: Construct, id: string, props: DataAstraLdapGroupsProps = {}) {
    super(scope, id, { type: DataAstraLdapGroups.tfResourceType, fields: GROUP_FIELDS }, props, ["cn", "dn"]);
  }
}
