import { NullProvider } from "@cdktf/provider-null/lib/provider";
import { Resource as NullResource } from "@cdktf/provider-null/lib/resource";
import { Fn, ref, Token, type TerraformResource } from "cdktf";
import type { Construct } from "constructs";
import { toHclAttributes, toJsonAttributes } from "./base/attributes";
import { pathFromStack } from "./base/paths";
import { checkProps, listOf, mapOf, anyReference, text, type PropTypes } from "./base/props";
import type { Reference } from "./base/references";
import { fail, requireProps } from "./base/validation";

export interface AfterChangeProps {
  /** The command runs after any of these is created, updated or replaced. They must be in the same stack. */
  readonly resources: readonly (TerraformResource & Reference)[];
  /** A shell command, run in the project's folder. If it fails the deploy fails, and the next one runs it again. */
  readonly command: string;
  /** Values for the command. They are passed as variables, so the shell never parses them. @default none */
  readonly environment?: Readonly<Record<string, string>>;
}

interface Fragment {
  resource?: { null_resource: Record<string, Record<string, unknown>> };
}

const addressOf = (resource: TerraformResource): string =>
  `${resource.terraformResourceType}.${resource.friendlyUniqueId}`;

const PROP_TYPES: PropTypes<AfterChangeProps> = {
  resources: listOf(anyReference),
  command: text,
  environment: mapOf(text),
};

/**
 * Runs a command after Astra resources change, such as a login check after an LDAP change.
 * It adds the `hashicorp/null` provider to the stack if that has none.
 */
export class AfterChange extends NullResource {
  constructor(
    scope: Construct,
    id: string,
    private readonly props: AfterChangeProps,
  ) {
    super(scope, id, {});
    checkProps(this, props, PROP_TYPES);
    requireProps(this, props, ["resources", "command"]);
    const { resources, command } = props;
    const stack = this.cdktfStack;
    if (resources.length === 0) fail(this, "resources is empty. List the resources to watch.");
    const foreign = resources.find((resource) => resource.cdktfStack !== stack);
    if (foreign) fail(this, `${foreign.node.path} is in another stack. Put the AfterChange in that stack.`);
    if (command.includes("TfToken["))
      fail(this, "command holds a Terraform value. Pass it in environment instead.");
    if (!stack.allProviders().some((provider) => provider.terraformResourceType === "null")) {
      new NullProvider(stack, "after-change-null");
    }
    // replace_triggered_by sees updates and replacements, but not an object that is created anew.
    const ids = resources.map((it) => {
      const instances = it.forEach ? `values(${addressOf(it)})` : addressOf(it);
      return Token.asAny(ref(`${instances}[*].id`));
    });
    this.triggers = { ids: Fn.jsonencode(ids) };
  }

  override toTerraform(): unknown {
    const provisioner = [{ "local-exec": toJsonAttributes(this, this.localExec()) }];
    return this.extend(super.toTerraform(), {
      provisioner,
      lifecycle: { replace_triggered_by: this.props.resources.map(addressOf) },
    });
  }

  override toHclTerraform(): unknown {
    const provisioner = [{ "local-exec": { value: toHclAttributes(this, this.localExec()) } }];
    // CDKTF would quote the elements of a real list.
    const lifecycle = { replace_triggered_by: `[${this.props.resources.map(addressOf).join(", ")}]` };
    return this.extend(super.toHclTerraform(), { provisioner, lifecycle });
  }

  private localExec(): Record<string, unknown> {
    const { command, environment } = this.props;
    return { command, environment, working_dir: pathFromStack(this, ".") };
  }

  private extend(fragment: unknown, blocks: object): unknown {
    Object.assign((fragment as Fragment).resource?.null_resource[this.friendlyUniqueId] ?? {}, blocks);
    return fragment;
  }
}
