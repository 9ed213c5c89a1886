import { join } from "node:path";
import { Annotations, TerraformProvider } from "cdktf";
import type { Construct } from "constructs";
import { installProvider } from "../install/install";
import { ensureLockEntries, type LockEntry } from "../install/lock-file";
import { MANIFEST, PROVIDER_ADDRESS } from "../install/package";
import { toHclAttributes, toJsonAttributes, type Attributes, type Flag } from "./base/attributes";
import { noteOutputFolder, pathFromStack } from "./base/paths";
import { boolean, checkProps, flag, ifUnset, number, text, type PropTypes } from "./base/props";
import { secret, type Secret } from "./base/secret";
import { noteProvider } from "./base/strict";

export interface AstraProviderProps {
  /**
   * Astra's address.
   * @default ASTRA_ENDPOINT, then the toolkit's config.yaml
   */
  readonly endpoint?: string;
  /**
   * The account's UUID.
   * @default ASTRA_ACCOUNT_ID, then the toolkit's config.yaml
   */
  readonly accountId?: string;
  /**
   * Where the API token is.
   * @default ASTRA_TOKEN, then the toolkit's config.yaml
   */
  readonly token?: Secret;
  /**
   * A file with the CA certificates to trust.
   * @default ASTRA_CA_FILE, then Node's built-in ones
   */
  readonly caFile?: string;
  /**
   * Accept any server certificate.
   * @default false
   */
  readonly insecureSkipVerify?: Flag;
  /**
   * How often to repeat a request after a passing fault.
   * @default 4
   */
  readonly maxRetries?: number;
  /**
   * The most requests under way at once.
   * @default 10
   */
  readonly maxConcurrency?: number;
  /**
   * The longest that one request may take.
   * @default "30s"
   */
  readonly requestTimeout?: string;
  /**
   * Tells this provider from others in the stack, each for its own account.
   * @default none
   */
  readonly alias?: string;
  /**
   * Makes likely mistakes anywhere in the stack errors: an unknown prop, or an `undefined` that reaches further than a value would.
   * @default false, which only warns
   */
  readonly strict?: boolean;
  /**
   * Whether synth puts the plugin in the stack's folder and lock file. Set it to false if Terraform gets the plugin from a mirror.
   * @default true
   */
  readonly install?: boolean;
}

/** CDKTF calls the object under this key once the stack's folder exists. */
const CUSTOM_SYNTHESIS = Symbol.for("cdktf/customSynthesis");

function fullAddress(source: string): string {
  const parts = source.toLowerCase().split("/");
  return [...["registry.terraform.io", "hashicorp"].slice(0, 3 - parts.length), ...parts].join("/");
}

const FALLS_BACK = "takes it from the environment, perhaps for another account";

const PROP_TYPES: PropTypes<AstraProviderProps> = {
  endpoint: ifUnset(text, FALLS_BACK),
  accountId: ifUnset(text, FALLS_BACK),
  token: ifUnset(secret, FALLS_BACK),
  caFile: text,
  insecureSkipVerify: flag,
  alias: text,
  strict: boolean,
  install: boolean,
  maxRetries: number,
  maxConcurrency: number,
  requestTimeout: text,
};

/**
 * Connects a stack to one Astra account. Synthesizing also puts the provider plugin in the stack's folder.
 *
 * @example
 * new AstraProvider(this, "astra", {
 *   endpoint: "https://astra.example.com",
 *   token: Secret.fromEnv("PRODUCTION_TOKEN"),
 *   strict: true,
 * });
 */
export class AstraProvider extends TerraformProvider {
  static readonly tfResourceType = "astra";

  private currentAlias?: string;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AstraProviderProps = {},
  ) {
    super(scope, id, {
      terraformResourceType: AstraProvider.tfResourceType,
      terraformProviderSource: PROVIDER_ADDRESS,
      terraformGeneratorMetadata: { providerName: "astra", providerVersion: MANIFEST.version },
    });
    noteProvider(this, props.strict === true);
    checkProps(this, props, PROP_TYPES);
    this.currentAlias = props.alias;
    const onSynthesize = ({ outdir }: { outdir: string }): void => {
      noteOutputFolder(this.cdktfStack, outdir);
      this.install(join(outdir, "stacks", this.cdktfStack.node.id));
    };
    Object.defineProperty(this, CUSTOM_SYNTHESIS, { value: { onSynthesize } });
  }

  /** The name that tells this provider from others in the stack. */
  override get alias(): string | undefined {
    return this.currentAlias;
  }

  override set alias(alias: string | undefined) {
    this.currentAlias = alias;
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return toJsonAttributes(this, this.attributes());
  }

  protected override synthesizeHclAttributes(): Record<string, unknown> {
    return toHclAttributes(this, this.attributes());
  }

  private attributes(): Attributes {
    const { props } = this;
    const token = props.token?._toAttribute(this);
    return {
      endpoint: props.endpoint,
      account_id: props.accountId,
      token: token?.value_wo,
      token_env: token?.env,
      token_file: token?.file,
      ca_file: props.caFile && pathFromStack(this, props.caFile),
      insecure_skip_verify: props.insecureSkipVerify,
      max_retries: props.maxRetries,
      max_concurrency: props.maxConcurrency,
      request_timeout: props.requestTimeout,
    };
  }

  private install(folder: string): void {
    const otherProviders = this.otherProviders();
    // The stack has one plugin for all its providers, so one `install: false` decides for all.
    const isDeclined = this.cdktfStack
      .allProviders()
      .some((it) => it instanceof AstraProvider && it.props.install === false);
    if (isDeclined) ensureLockEntries(folder, otherProviders);
    else installProvider(folder, { otherProviders });
  }

  private otherProviders(): LockEntry[] {
    return this.cdktfStack.allProviders().flatMap((provider) => {
      const address = fullAddress(provider.terraformProviderSource ?? provider.terraformResourceType);
      const { providerVersion, providerVersionConstraint } = provider.terraformGeneratorMetadata ?? {};
      const version = /^=?\s*(\d+\.\d+\.\d+\S*)$/.exec(
        providerVersion ?? providerVersionConstraint ?? "",
      )?.[1];
      if (address === PROVIDER_ADDRESS) return [];
      if (version) return [{ address, version }];
      Annotations.of(this).addWarning(
        `${address} has no exact version, so "cdktf deploy" may ask a registry for the Astra provider and fail. Pin the version, or set CDKTF_SKIP_PROVIDER_LOCK=true.`,
      );
      return [];
    });
  }
}
