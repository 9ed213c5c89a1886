import type { Construct } from "constructs";
import { checkDn, checkDnShape } from "../../../providers/astra/inputs/dn";
import { checkEmail, checkEmailShape } from "../../../providers/astra/inputs/email";
import type { Attributes, Flag } from "../base/attributes";
import type { LookupProps } from "../base/data-source";
import { asAttribute, flag, ifUnset, objectOf, reference, text, type PropTypes } from "../base/props";
import type { ILdapSetting } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { secret, type Secret } from "../base/secret";
import { fail, requireProps, validate } from "../base/validation";
import type { Role } from "./role";
import { grantTo, type GrantOptions, type RoleBinding } from "./role-binding";
import { DataAstraUser } from "./user-lookups";

export interface PostalAddress {
  /** The street and number. */
  readonly streetAddress1: string;
  /** A second address line. @default none */
  readonly streetAddress2?: string;
  /** The city. */
  readonly locality: string;
  /** The state or region. */
  readonly region: string;
  /** The postal code. */
  readonly postalCode: string;
  /** The two-letter country code. */
  readonly country: string;
}

export interface UserProfileProps extends AstraResourceProps {
  /** The login name, unique in the account. */
  readonly email: string;
  /** The given name. @default none */
  readonly firstName?: string;
  /** The family name. @default none */
  readonly lastName?: string;
  /** The company. @default none */
  readonly companyName?: string;
  /** A phone number. @default none */
  readonly phone?: string;
  /** A postal address. @default none */
  readonly postalAddress?: PostalAddress;
  /** Whether the user can log in. @default true */
  readonly enabled?: Flag;
  /** An LDAP user's DN. Changing it replaces the user. @default none */
  readonly dn?: string;
}

export interface UserProps extends UserProfileProps {
  /** Who checks the login. @default "ldap" with `ldapSetting` or `dn`, else "local" */
  readonly authProvider?: "local" | "ldap" | "cloud-central";
  /** A local user's password. @default the password is left as it is */
  readonly password?: Secret;
  /** In place of `password`: a secret from which the user's first password is derived when they are created. @default none */
  readonly firstPasswordSeed?: Secret;
  /** Makes the user choose a new password at login. Sent with each new password. @default false */
  readonly requirePasswordChange?: Flag;
  /** With this, a deploy that resets LDAP also creates the user again. `ldap.addUser` sets it. @default none */
  readonly ldapSetting?: ILdapSetting;
}

const PROP_TYPES: PropTypes<UserProps> = {
  email: text,
  firstName: text,
  lastName: text,
  companyName: text,
  phone: text,
  postalAddress: objectOf<PostalAddress>({
    streetAddress1: text,
    streetAddress2: text,
    locality: text,
    region: text,
    postalCode: text,
    country: text,
  }),
  authProvider: text,
  dn: asAttribute("auth_id", text),
  enabled: ifUnset(flag, "lets the user log in"),
  password: secret,
  firstPasswordSeed: secret,
  requirePasswordChange: flag,
  ldapSetting: reference("LDAP setting"),
  ...RESOURCE_PROP_TYPES,
};

/**
 * A local or LDAP user.
 *
 * @example
 * new User(this, "jo", {
 *   email: "jo@example.com",
 *   firstName: "Jo",
 *   password: Secret.fromEnv("JO_PASSWORD", { version: 1 }),
 * }).grant(Role.VIEWER);
 */
export class User extends AstraResource<UserProps> {
  static readonly tfResourceType = "astra_user";
  readonly _astraType = User.tfResourceType;

  constructor(scope: Construct, id: string, props: UserProps) {
    super(scope, id, User.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["email"]);
    validate(this, "email", props.email, checkEmailShape);
    validate(this, "dn", props.dn, checkDnShape);
    this.validateUnlessImported(() => {
      validate(this, "email", props.email, checkEmail);
      validate(this, "dn", props.dn, checkDn);
    });
    const [source, another] = (["password", "firstPasswordSeed"] as const).filter((name) => props[name]);
    if (source && this.authProvider === "ldap")
      fail(this, `An LDAP user's password lives in the directory. Remove ${source}.`);
    if (another) fail(this, "Give either password or firstPasswordSeed, and not both.");
  }

  /** Refers to a user that this stack does not own. */
  static fromEmail(scope: Construct, id: string, email: string, props: LookupProps = {}): DataAstraUser {
    return new DataAstraUser(scope, id, { ...props, email });
  }

  get email(): string {
    return this.getStringAttribute("email");
  }

  /** `active`, `pending` or `suspended`. */
  get state(): string {
    return this.getStringAttribute("state");
  }

  /** Gives the user their role. */
  grant(role: Role, ...options: [options?: GrantOptions]): RoleBinding {
    return grantTo(this, "user", role, options);
  }

  private get authProvider(): string | undefined {
    const { authProvider, ldapSetting, dn } = this.props;
    return authProvider ?? (ldapSetting || dn ? "ldap" : undefined);
  }

  protected override attributes(): Attributes {
    const address = this.props.postalAddress;
    return {
      ...super.attributes(),
      postal_address: address && {
        street_address1: address.streetAddress1,
        street_address2: address.streetAddress2,
        locality: address.locality,
        region: address.region,
        postal_code: address.postalCode,
        country: address.country,
      },
      auth_provider: this.authProvider,
    };
  }
}
