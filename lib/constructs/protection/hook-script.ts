import type { Construct } from "constructs";
import { readTextFile } from "../../../providers/astra/inputs/files";
import { checkScript, cleanScript } from "../../../providers/astra/inputs/script";
import type { Attributes } from "../base/attributes";
import { text, type PropTypes } from "../base/props";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { literal } from "../base/text";
import { checked, requireOneOf, validate } from "../base/validation";

export interface HookScriptProps extends AstraResourceProps {
  /** A file with the script, read at synth, with any line ends. Set this or `source`. @default none */
  readonly file?: string;
  /** The script's text. Set this or `file`. @default none */
  readonly source?: string;
  /** Unique in the account. @default the construct's id */
  readonly name?: string;
  /** What it is for. @default none */
  readonly description?: string;
}

const PROP_TYPES: PropTypes<HookScriptProps> = {
  ...RESOURCE_PROP_TYPES,
  file: text,
  source: text,
  name: text,
  description: text,
};

/**
 * A script that execution hooks run. It is not secret: plans and state hold it.
 *
 * @example
 * new HookScript(this, "freeze", { file: "freeze.sh" });
 */
export class HookScript extends AstraResource<HookScriptProps> {
  static readonly tfResourceType = "astra_hook_source";
  readonly _astraType = HookScript.tfResourceType;

  private readonly source: string;

  constructor(scope: Construct, id: string, props: HookScriptProps) {
    super(scope, id, HookScript.tfResourceType, props, PROP_TYPES);
    requireOneOf(this, props, ["file", "source"]);
    const { file, source = "" } = props;
    const script = file === undefined ? source : checked(this, () => readTextFile(file, "the script"));
    validate(this, file === undefined ? "source" : "file", script, checkScript);
    this.source = cleanScript(file === undefined ? script : literal(script));
  }

  protected override attributes(): Attributes {
    const { name = this.node.id, description } = this.props;
    return { name, source: this.source, description };
  }
}
