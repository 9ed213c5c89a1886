import type { ITerraformDependable } from "cdktf";
import type { Construct } from "constructs";
import { checkLdapEnabled, checkLdapHost } from "../../../providers/astra/inputs/checks";
import { checkDn, checkDnShape } from "../../../providers/astra/inputs/dn";
import { checkFilter } from "../../../providers/astra/inputs/filter";
import type { Attributes, Flag } from "../base/attributes";
import {
  flag,
  ifUnset,
  propType,
  number,
  reference,
  requireObject,
  text,
  type PropTypes,
  noAttribute,
} from "../base/props";
import { idFor, type ICredential } from "../base/references";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { defined } from "../base/strict";
import { requireOneOf, requireProps, validate } from "../base/validation";
import { childCredential, ldapBind, type LdapBind } from "../infrastructure/credential";
import { Group, type LdapGroupProps } from "./group";
import { preflight, preflightAttribute, type PreflightOptions } from "./preflight";
import { User, type UserProfileProps } from "./user";

export interface LdapSettingProps extends WaitingResourceProps {
  /** The directory's host name or IP address. Changing it needs `allowReset`; `""` asks for a reset. */
  readonly connectionHost: string;
  /** The account that Astra searches the directory with. Set this or `credential`. @default none */
  readonly bind?: LdapBind;
  /** A bind credential that exists on its own. Set this or `bind`. @default none */
  readonly credential?: ICredential;
  /** The certificates that LDAPS needs in place first. @default none */
  readonly caCertificate?: ITerraformDependable | readonly ITerraformDependable[];
  /** Where to search for users. */
  readonly userBaseDn: string;
  /** Where to search for groups. */
  readonly groupBaseDn: string;
  /** The LDAP filter that selects users. @default "(objectClass=Person)" */
  readonly userSearchFilter?: string;
  /** An LDAP filter that narrows the groups. @default none */
  readonly groupSearchFilter?: string;
  /** The attribute that users log in with. @default "mail" */
  readonly loginAttribute?: "mail" | "userPrincipalName";
  /** Whether the connection uses TLS. @default "LDAPS" */
  readonly secureMode?: "LDAPS" | "LDAP";
  /** The directory's port. @default 636 for LDAPS, 389 for LDAP */
  readonly port?: number;
  /** Whether LDAP users can log in. Disabling deletes nothing. @default true */
  readonly enabled?: Flag;
  /** Permits a host change or destroy to delete every LDAP user, group and their bindings. @default false */
  readonly allowReset?: Flag;
  /** Makes a plan try the directory before Astra is pointed at it. `true` uses `bind` and `caCertificate`. @default false */
  readonly preflight?: boolean | PreflightOptions;
}

const PROP_TYPES: PropTypes<LdapSettingProps> = {
  connectionHost: text,
  credential: reference("credential"),
  bind: noAttribute(ldapBind),
  caCertificate: noAttribute(
    propType("a Certificate or a list of them", (it) => [it].flat().every((one) => typeof one === "object")),
  ),
  userBaseDn: text,
  groupBaseDn: text,
  userSearchFilter: ifUnset(text, "selects every person"),
  groupSearchFilter: ifUnset(text, "selects every group"),
  loginAttribute: text,
  secureMode: text,
  port: number,
  enabled: ifUnset(flag, "lets LDAP users log in"),
  allowReset: flag,
  preflight,
  ...WAITING_PROP_TYPES,
};

/**
 * The account's one LDAP connection.
 *
 * @example
 * const ldap = new LdapSetting(this, "ldap", {
 *   connectionHost: "ad.example.com",
 *   caCertificate: new Certificate(this, "ca", { pemFile: "ca.pem" }),
 *   bind: { dn: "svc-astra@example.com", password: Secret.fromEnv("LDAP_PASSWORD") },
 *   userBaseDn: "OU=users,DC=example,DC=com",
 *   groupBaseDn: "OU=groups,DC=example,DC=com",
 * });
 * ldap.addGroup("eng", { dn: "CN=Engineering,OU=groups,DC=example,DC=com" }).grant(Role.MEMBER);
 */
export class LdapSetting extends AstraResource<LdapSettingProps> {
  static readonly tfResourceType = "astra_ldap_setting";
  readonly _astraType = LdapSetting.tfResourceType;

  /** The bind credential, given or created. */
  readonly credential?: ICredential;
  private readonly preflight?: Attributes;

  constructor(scope: Construct, id: string, props: LdapSettingProps) {
    requireObject(`${scope.node.path}/${id}`, "props", props);
    const dependsOn = [...(props.dependsOn ?? []), ...[props.caCertificate ?? []].flat()];
    super(
      scope,
      id,
      LdapSetting.tfResourceType,
      {
        ...props,
        dependsOn: dependsOn.length > 0 ? dependsOn : undefined,
      },
      PROP_TYPES,
    );
    requireProps(this, props, ["connectionHost", "userBaseDn", "groupBaseDn"]);
    validate(this, "connectionHost", props.connectionHost, (host) => {
      checkLdapHost(host);
      checkLdapEnabled(host, props.enabled ?? true);
    });
    validate(this, "userBaseDn", props.userBaseDn, checkDnShape);
    validate(this, "groupBaseDn", props.groupBaseDn, checkDnShape);
    this.validateUnlessImported(() => {
      for (const name of ["userBaseDn", "groupBaseDn"] as const) validate(this, name, props[name], checkDn);
      for (const name of ["userSearchFilter", "groupSearchFilter"] as const)
        validate(this, name, props[name], checkFilter);
    });
    if (props.connectionHost !== "" || props.bind) requireOneOf(this, props, ["bind", "credential"]);
    this.credential = props.bind ? childCredential(this, props, { ldapBind: props.bind }) : props.credential;
    this.preflight = preflightAttribute(this, props, this.credential);
  }

  /** `valid`, `pending` or `error`. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  get connectionHost(): string {
    return this.getStringAttribute("connection_host");
  }

  /** Adds a user from the directory. A deploy that resets LDAP creates the user again. */
  addUser(id: string, props: UserProfileProps): User {
    return new User(this, id, { ...defined({ provider: this.provider }), ...props, ldapSetting: this });
  }

  /** Adds a group from the directory. A deploy that resets LDAP creates the group again. */
  addGroup(id: string, props: LdapGroupProps): Group {
    return new Group(this, id, { ...defined({ provider: this.provider }), ...props, ldapSetting: this });
  }

  protected override attributes(): Attributes {
    return {
      ...super.attributes(),
      credential_id: idFor(this, this.credential) ?? "",
      preflight: this.preflight,
    };
  }
}
