import type { Construct } from "constructs";
import { checkDn, checkDnShape } from "../../../providers/astra/inputs/dn";
import type { LookupProps } from "../base/data-source";
import { asAttribute, reference, text, type PropTypes } from "../base/props";
import type { ILdapSetting } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { requireProps, validate } from "../base/validation";
import { DataAstraGroup } from "./group-lookups";
import type { Role } from "./role";
import { grantTo, type GrantOptions, type RoleBinding } from "./role-binding";

export interface LdapGroupProps extends AstraResourceProps {
  /** The group's DN in the directory. */
  readonly dn: string;
  /** The name shown in Astra. @default the DN's first CN */
  readonly name?: string;
}

export interface GroupProps extends LdapGroupProps {
  /** With this, a deploy that resets LDAP also creates the group again. `ldap.addGroup` sets it. @default none */
  readonly ldapSetting?: ILdapSetting;
}

const PROP_TYPES: PropTypes<GroupProps> = {
  dn: asAttribute("auth_id", text),
  name: text,
  ldapSetting: reference("LDAP setting"),
  ...RESOURCE_PROP_TYPES,
};

/**
 * An LDAP group whose members can be given a role.
 *
 * @example
 * new Group(this, "eng", { dn: "CN=Engineering,OU=groups,DC=example,DC=com" }).grant(Role.MEMBER);
 */
export class Group extends AstraResource<GroupProps> {
  static readonly tfResourceType = "astra_group";
  readonly _astraType = Group.tfResourceType;

  constructor(scope: Construct, id: string, props: GroupProps) {
    super(scope, id, Group.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["dn"]);
    validate(this, "dn", props.dn, checkDnShape);
    this.validateUnlessImported(() => validate(this, "dn", props.dn, checkDn));
  }

  /** Refers to a group that this stack does not own. */
  static fromDn(scope: Construct, id: string, dn: string, props: LookupProps = {}): DataAstraGroup {
    return new DataAstraGroup(scope, id, { ...props, dn });
  }

  /** The group's DN. */
  get dn(): string {
    return this.getStringAttribute("auth_id");
  }

  get name(): string {
    return this.getStringAttribute("name");
  }

  /** Gives every member of the group a role. */
  grant(role: Role, ...options: [options?: GrantOptions]): RoleBinding {
    return grantTo(this, "group", role, options);
  }
}
