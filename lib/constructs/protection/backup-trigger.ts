// Has Terraform back up an app before it updates a resource. CDKTF has no construct for an action.
import { TerraformElement, TerraformResource, type TerraformMetaArguments } from "cdktf";
import type { Construct } from "constructs";
import { toJsonAttributes, type Flag } from "../base/attributes";
import { checkProps, flag, reference, text, type PropTypes } from "../base/props";
import type { IBucket, Reference } from "../base/references";
import { fail } from "../base/validation";

export interface BackupOptions {
  /** Where the backup goes. @default the bucket that Astra picks */
  readonly bucket?: IBucket;
  /** Takes a snapshot, which stays on the cluster, in place of a backup. @default false */
  readonly snapshotOnly?: Flag;
  /** The longest wait for the copy to complete, such as `90m`. @default "1h" */
  readonly timeout?: string;
}

type App = TerraformElement & Reference & Pick<TerraformMetaArguments, "provider" | "forEach" | "count">;

const OPTION_TYPES: PropTypes<BackupOptions> = {
  bucket: reference("bucket"),
  snapshotOnly: flag,
  timeout: text,
};

/** A child of the resource, since Terraform needs the action in that resource's stack. */
class BackupAction extends TerraformElement {
  private readonly config: object;

  constructor(
    resource: TerraformResource,
    id: string,
    private readonly app: App,
    { bucket, snapshotOnly, timeout }: BackupOptions,
  ) {
    super(resource, id);
    // Built once: a reference to another stack only works if CDKTF meets the same token in each pass.
    this.config = toJsonAttributes(this, {
      app_id: app.id,
      bucket_id: bucket?.id,
      snapshot_only: snapshotOnly,
      timeout,
    });
  }

  override toTerraform(): unknown {
    const { app, config } = this;
    if (
      !this.cdktfStack
        .allProviders()
        .some((it) => it.terraformResourceType === "astra" && it.alias === app.provider?.alias)
    )
      fail(
        app,
        `backUpBefore runs in the stack of ${this.node.scope?.node.path ?? ""}, which lacks this app's AstraProvider. Add that provider there.`,
      );
    return { action: { astra_backup: { [this.friendlyUniqueId]: { provider: app.provider?.fqn, config } } } };
  }

  override toHclTerraform(): unknown {
    return fail(this.app, "CDKTF cannot write the action of backUpBefore as HCL. Synthesize without --hcl.");
  }
}

export function addBackupTrigger(app: App, resource: TerraformResource, options: BackupOptions): void {
  checkProps(app, options, OPTION_TYPES);
  if (!TerraformResource.isTerraformResource(resource))
    fail(
      app,
      "backUpBefore needs a resource, such as a Helm release. A module, a look-up or a plain construct cannot trigger an action.",
    );
  if (app.forEach ?? app.count !== undefined)
    fail(
      app,
      "backUpBefore is for one app, but this construct has forEach or count. Declare each app in a plain loop.",
    );
  const id = `backup-of-${app.friendlyUniqueId}`;
  if (resource.node.tryFindChild(id))
    fail(app, `It is backed up before ${resource.node.path} already. Call backUpBefore once.`);
  new BackupAction(resource, id, app, options);
  const actions = resource.node.children
    .filter((child: Construct) => child instanceof BackupAction)
    .map(({ friendlyUniqueId }) => `action.astra_backup.${friendlyUniqueId}`);
  resource.addOverride("lifecycle.action_trigger", [{ events: ["before_update"], actions }]);
}
