import type { TerraformMetaArguments, TerraformResource } from "cdktf";
import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { firstPathOf } from "../base/moves";
import { ifUnset, mapOf, objectOf, text, type PropTypes } from "../base/props";
import { inherit } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { secret, type Secret } from "../base/secret";
import { defined } from "../base/strict";
import { requireCompanion, requireOneOf } from "../base/validation";

export interface LdapBind {
  /** A DN or `user@domain`. */
  readonly dn: string;
  /** The bind password. */
  readonly password: Secret;
}

export interface S3Keys {
  /** The access key id. */
  readonly accessKey: Secret;
  /** The secret access key. */
  readonly secretKey: Secret;
}

export interface KubeconfigProps {
  /** A kubeconfig in YAML or JSON. Editing it plans a rotation. @default none */
  readonly kubeconfig?: Secret;
  /** The kubeconfig's context to upload. @default its current context */
  readonly context?: string;
}

/** Set exactly one of `ldapBind`, `kubeconfig`, `s3` and `generic`. */
export interface CredentialProps extends AstraResourceProps, KubeconfigProps {
  /** The name shown in Astra. @default the construct's path, before any `movedFrom` */
  readonly name?: string;
  /** The account that Astra searches the directory with. @default none */
  readonly ldapBind?: LdapBind;
  /** Access to an S3 bucket. @default none */
  readonly s3?: S3Keys;
  /** Any other keys. A cloud account's JSON goes under the key `base64`. @default none */
  readonly generic?: Readonly<Record<string, Secret>>;
}

const MAX_NAME_LENGTH = 127;

export const ldapBind = objectOf<LdapBind>({ dn: text, password: secret });
export const s3Keys = objectOf<S3Keys>({ accessKey: secret, secretKey: secret });
export const KUBECONFIG_PROP_TYPES: PropTypes<KubeconfigProps> = {
  kubeconfig: secret,
  context: ifUnset(text, "uploads whichever context is current"),
};

const PROP_TYPES: PropTypes<CredentialProps> = {
  ...RESOURCE_PROP_TYPES,
  ...KUBECONFIG_PROP_TYPES,
  name: text,
  ldapBind,
  s3: s3Keys,
  generic: mapOf(secret),
};

/**
 * A secret that Astra uses to reach something else.
 *
 * @example
 * new Credential(this, "prod", { name: "production", kubeconfig: Secret.fromFile("kubeconfigs/prod.yaml"), context: "admin" });
 */
export class Credential extends AstraResource<CredentialProps> {
  static readonly tfResourceType = "astra_credential";
  readonly _astraType = Credential.tfResourceType;

  constructor(scope: Construct, id: string, props: CredentialProps) {
    super(scope, id, Credential.tfResourceType, props, PROP_TYPES);
    requireOneOf(this, props, ["ldapBind", "kubeconfig", "s3", "generic"]);
    requireCompanion(this, props, ["context"], "kubeconfig");
  }

  get name(): string {
    return this.getStringAttribute("name");
  }

  /** @internal */
  get _ldapBind(): LdapBind | undefined {
    return this.props.ldapBind;
  }

  protected override attributes(): Attributes {
    const { name, ldapBind, kubeconfig, context, s3, generic } = this.props;
    return {
      name: name ?? firstPathOf(this).replaceAll("/", "-").slice(-MAX_NAME_LENGTH),
      ldap_bind: ldapBind && { bind_dn: ldapBind.dn, password: ldapBind.password },
      kubeconfig: kubeconfig && { source: kubeconfig, context },
      s3: s3 && { access_key: s3.accessKey, secret_key: s3.secretKey },
      generic,
    };
  }
}

/** The credential that a convenience prop of `parent` stands for. */
export function childCredential(
  parent: TerraformResource,
  { dependsOn }: TerraformMetaArguments,
  contents: CredentialProps,
): Credential {
  return new Credential(parent, "credential", { ...inherit(parent), dependsOn, ...defined(contents) });
}
