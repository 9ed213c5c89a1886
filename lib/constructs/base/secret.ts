import { Token, type TerraformVariable } from "cdktf";
import type { Construct } from "constructs";
import { checkVariableName } from "../../../providers/astra/inputs/checks";
import { checkPath } from "../../../providers/astra/inputs/files";
import { pathFromStack } from "./paths";
import { checkProps, number, refuseType, type PropType } from "./props";
import { checked, fail } from "./validation";

export interface SecretOptions {
  /**
   * Change this to send the value again. An imported secret is first sent once it has a version.
   * @default none
   */
  readonly version?: number;
}

/** @internal */
export interface SecretAttribute extends SecretOptions {
  readonly env?: string;
  readonly file?: string;
  readonly value_wo?: string;
}

/** Says where a secret is. The provider reads it when needed, so it reaches no synthesized file, plan or state. */
export class Secret {
  private constructor(
    private readonly source: SecretAttribute,
    /** @internal */
    readonly _options: SecretOptions,
  ) {}

  /** From an environment variable of the process that runs `cdktf deploy`. */
  static fromEnv(name: string, options: SecretOptions = {}): Secret {
    if (!Token.isUnresolved(name)) checked("Secret.fromEnv", () => checkVariableName(name));
    // Catches fromEnv(process.env.PASSWORD) for a password that happens to look like a name.
    if (/[a-z]/.test(name) && !(name in process.env) && Object.values(process.env).includes(name)) {
      fail("Secret.fromEnv", "This is what an environment variable holds. Give its name, and not its value.");
    }
    return new Secret({ env: name }, options);
  }

  /** From a file. A relative path starts at the project's folder. */
  static fromFile(path: string, options: SecretOptions = {}): Secret {
    if (typeof path !== "string") refuseType("Secret.fromFile", "The path", "text", path);
    checked("Secret.fromFile", () => checkPath(path, "a secret"));
    return new Secret({ file: path }, options);
  }

  /** From a Terraform variable, which this makes sensitive and ephemeral. Needs Terraform 1.11. */
  static fromVariable(variable: TerraformVariable, options: SecretOptions = {}): Secret {
    variable.addOverride("sensitive", true);
    variable.addOverride("ephemeral", true);
    return new Secret({ value_wo: variable.stringValue }, options);
  }

  /** @internal */
  _toAttribute(scope: Construct): SecretAttribute {
    const { file } = this.source;
    return { ...this.source, version: this._options.version, file: file && pathFromStack(scope, file) };
  }
}

/** Keeps a plain string, passed where types were not checked, out of the synthesized file and the error. */
export const secret: PropType = {
  check(value, name, where): void {
    if (typeof value !== "object" || value === null || !("_toAttribute" in value))
      fail(where, `${name} must be a Secret, not the value itself. Use Secret.fromEnv or Secret.fromFile.`);
    checkProps(where, (value as Partial<Secret>)._options ?? {}, { version: number }, name);
  },
};
