import { Token } from "cdktf";
import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { propType, text, type PropTypes } from "../base/props";
import { AstraResource, WAITING_PROP_TYPES, type WaitingResourceProps } from "../base/resource";
import { fail, requireProps } from "../base/validation";

export interface SettingProps extends WaitingResourceProps {
  /** Such as `astra.account.smtp`. LDAP has `LdapSetting`. */
  readonly name: string;
  /** Its whole configuration, or that as JSON text. It is not secret: plans and state hold it. */
  readonly config: Readonly<Record<string, unknown>> | string;
}

const PROP_TYPES: PropTypes<SettingProps> = {
  ...WAITING_PROP_TYPES,
  name: text,
  config: propType(
    "an object or JSON text",
    (it) => typeof it === "string" || (typeof it === "object" && !Array.isArray(it)),
  ),
};

/**
 * Any setting but LDAP. Destroying this leaves the setting as it is.
 *
 * @example
 * new Setting(this, "smtp", {
 *   name: "astra.account.smtp",
 *   config: { relayServer: "smtp.example.com", port: 587, isEnabled: "true" },
 * });
 */
export class Setting extends AstraResource<SettingProps> {
  static readonly tfResourceType = "astra_setting";
  readonly _astraType = Setting.tfResourceType;

  constructor(scope: Construct, id: string, props: SettingProps) {
    super(scope, id, Setting.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["name", "config"]);
  }

  protected override attributes(): Attributes {
    const { name, config, timeouts } = this.props;
    const refuseSecret = (key: string, value: unknown): unknown =>
      typeof value === "object" && value !== null && "_toAttribute" in value
        ? fail(this, `config.${key} cannot be a Secret. Put that in a Credential, and give its id.`)
        : value;
    return {
      name,
      config:
        typeof config === "string" || Token.isUnresolved(config)
          ? config
          : JSON.stringify(config, refuseSecret),
      timeouts,
    };
  }
}
