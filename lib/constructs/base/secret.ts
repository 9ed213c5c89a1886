import { Token, type TerraformVariable } from "cdktf";
import type { Construct } from "constructs";
import { checkVariableName } from "../../../providers/astra/inputs/checks";
import { checkPath } from "../../../providers/astra/inputs/files";
import { pathFromStack } from "./attributes";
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
  private constructor(private readonly source: SecretAttribute) {}

  /** From an environment variable of the process that runs `cdktf deploy`. */
  static fromEnv(name: string, { version }: SecretOptions = {}): Secret {
    if (!Token.isUnresolved(name)) checked("Secret.fromEnv", () => checkVariableName(name));
    // Catches fromEnv(process.env.PASSWORD) for a password that happens to look like a name.
    if (/[a-z]/.test(name) && !(name in process.env) && Object.values(process.env).includes(name)) {
      fail("Secret.fromEnv", "This is what an environment variable holds. Give its name, and not its value.");
    }
    return new Secret({ env: name, version });
  }

  /** From a file. A relative path starts at the project's folder. */
  static fromFile(path: string, { version }: SecretOptions = {}): Secret {
    checked("Secret.fromFile", () => checkPath(path, "a secret"));
    return new Secret({ file: path, version });
  }

  /** From a Terraform variable, which this makes sensitive and ephemeral. Needs Terraform 1.11. */
  static fromVariable(variable: TerraformVariable, { version }: SecretOptions = {}): Secret {
    variable.addOverride("sensitive", true);
    variable.addOverride("ephemeral", true);
    return new Secret({ value_wo: variable.stringValue, version });
  }

  /** @internal */
  _toAttribute(scope: Construct): SecretAttribute {
    const { file } = this.source;
    return { ...this.source, file: file && pathFromStack(scope, file) };
  }
}

/** Keeps a plain string, passed where types were not checked, out of the synthesized file and the error. */
export function requireSecrets(construct: Construct, secrets: Readonly<Record<string, unknown>>): void {
  for (const [prop, value] of Object.entries(secrets)) {
    if (value === undefined || (typeof value === "object" && value !== null && "_toAttribute" in value))
      continue;
    fail(construct, `${prop} must be a Secret, not the value itself. Use Secret.fromEnv or Secret.fromFile.`);
  }
}
