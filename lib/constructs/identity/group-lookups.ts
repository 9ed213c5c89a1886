import type { Construct } from "constructs";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";
import type { Role } from "./role";
import { grantTo, type GrantOptions, type RoleBinding } from "./role-binding";

const FIELDS = { authId: "string", name: "string", labels: "map" } as const;

export interface DataAstraGroupsProps extends LookupProps {
  /** The DN, in any case and spacing. @default any */
  readonly dn?: string;
  /** The name shown in Astra, in any case. @default any */
  readonly name?: string;
}

/**
 * The LDAP groups that were added to Astra.
 *
 * @example
 * const found = new DataAstraGroups(this, "found", { name: "Engineering" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraGroups extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_groups";

  constructor(scope: Construct, id: string, props: DataAstraGroupsProps = {}) {
    super(scope, id, { type: DataAstraGroups.tfResourceType, fields: FIELDS }, props, ["auth_id", "name"]);
  }
}

export interface DataAstraGroupProps extends LookupProps {
  /** The DN, in any case and spacing. */
  readonly dn: string;
}

/**
 * One group, by DN. `Group.fromDn` is shorter.
 *
 * @example
 * const found = new DataAstraGroup(this, "found", { dn: "CN=Engineering,OU=groups,DC=example,DC=com" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraGroup extends lookupOf("astra_group", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraGroupProps) {
    super(scope, id, props, ["auth_id"]);
  }

  /** Gives the group a role. This stack owns the binding, but not the group. */
  grant(role: Role, ...options: [options?: GrantOptions]): RoleBinding {
    return grantTo(this, "group", role, options);
  }
}
