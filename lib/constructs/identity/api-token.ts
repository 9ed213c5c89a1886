import type { Construct } from "constructs";
import { reference, text, type PropTypes } from "../base/props";
import type { Reference } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { requireProps } from "../base/validation";

export interface ApiTokenProps extends AstraResourceProps {
  /** The user whom the token acts as. */
  readonly user: Reference;
  /** The name shown in Astra. */
  readonly name: string;
}

const PROP_TYPES: PropTypes<ApiTokenProps> = {
  user: reference,
  name: text,
  ...RESOURCE_PROP_TYPES,
};

/**
 * An API token. Its value is the one secret that lives in Terraform state.
 *
 * @example
 * new ApiToken(this, "drift", { user: User.fromEmail(this, "ci", "ci@example.com"), name: "nightly-drift" });
 */
export class ApiToken extends AstraResource<ApiTokenProps> {
  static readonly tfResourceType = "astra_token";

  constructor(scope: Construct, id: string, props: ApiTokenProps) {
    super(scope, id, ApiToken.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["user", "name"]);
  }

  /** The token's value. An output that holds it must be sensitive. */
  get value(): string {
    return this.getStringAttribute("token");
  }
}
