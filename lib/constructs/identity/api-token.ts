import type { Construct } from "constructs";
import type { Attributes } from "../base/attributes";
import { projectPath } from "../base/paths";
import { ifUnset, number, reference, text, type PropTypes } from "../base/props";
import type { IUser } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { fail, requireProps } from "../base/validation";

export interface ApiTokenProps extends AstraResourceProps {
  /** The user whom the token acts as. */
  readonly user: IUser;
  /** The name shown in Astra. */
  readonly name: string;
  /**
   * A file to write the value to, once, so that it stays out of state. Only the file's owner can read it.
   * @default none, so the value is kept in state
   */
  readonly valueFile?: string;
  /**
   * Change this to rotate the token. Adding it to a token that has none changes nothing.
   * @default none
   */
  readonly version?: number;
}

const PROP_TYPES: PropTypes<ApiTokenProps> = {
  user: reference("user"),
  name: text,
  version: number,
  valueFile: ifUnset(text, "keeps the token's value in state"),
  ...RESOURCE_PROP_TYPES,
};

/**
 * An API token. Unless you set `valueFile`, its value is kept in Terraform state.
 *
 * @example
 * new ApiToken(this, "drift", { user: User.fromEmail(this, "ci", "ci@example.com"), name: "nightly-drift", valueFile: "nightly-drift.token" });
 */
export class ApiToken extends AstraResource<ApiTokenProps> {
  static readonly tfResourceType = "astra_token";
  readonly _astraType = ApiToken.tfResourceType;

  constructor(scope: Construct, id: string, props: ApiTokenProps) {
    super(scope, id, ApiToken.tfResourceType, props, PROP_TYPES);
    requireProps(this, props, ["user", "name"]);
  }

  /** The token's value. An output that holds it must be sensitive. It is not available with `valueFile`. */
  get value(): string {
    if (this.props.valueFile !== undefined)
      fail(
        this,
        "This token's value goes to its valueFile, and not to state. Read that file, or remove valueFile.",
      );
    return this.getStringAttribute("token");
  }

  protected override attributes(): Attributes {
    const { valueFile } = this.props;
    return { ...super.attributes(), value_file: valueFile && projectPath(valueFile) };
  }
}
