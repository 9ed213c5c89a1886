// Astra removes a cloud's clusters along with it. That takes only those that the plan named.
import { Refusal } from "../../plugin/diagnostics";
import type { Fields } from "../../plugin/values";
import type { Source } from "../api/collection";
import { writeIdOf } from "../api/wire/labels";
import { CLOUDS, CLUSTERS, type Cluster } from "../api/wire/topology";
import { listSome } from "../inputs/wording";
import type { PlanContext, Session } from "../store/session";

interface CloudNote extends Fields {
  /** The ids that the plan named. Absent where it could name none. */
  clusters?: string[];
  /** For the second half of a replacement. */
  privateCloud?: CloudName;
}

interface CloudName {
  readonly id: string;
  readonly name: string;
}

const clustersOf = ({ api }: Session, source: Source, cloudId: string): Promise<Cluster[]> =>
  api.of(CLUSTERS).from(source).list({ field: "cloudID", value: cloudId });

const namesOf = (clusters: readonly Cluster[]): string => listSome(clusters.map(({ name }) => name).sort());

const DESTROY_FIRST =
  'Run "terraform destroy -target=ADDRESS" on the cloud, whose plan names them, and then apply.';

export async function announceClusters(
  { id, name }: CloudName,
  { session, warn, note }: PlanContext,
  condition = "",
): Promise<void> {
  const clusters = await clustersOf(session, "snapshot", id);
  (note as CloudNote).clusters = clusters.map((it) => it.id);
  if (clusters.length === 0 || session.api.hasWritten) return;
  warn(
    `The clusters of the cloud ${name} will be removed from Astra${condition}`,
    `Astra refuses while any of them is still managed:${namesOf(clusters)}`,
  );
}

export function notePrivateCloud(cloud: CloudName, { note }: PlanContext): void {
  (note as CloudNote).privateCloud = cloud;
}

/** For a tainted cloud, which Terraform plans as if it were new. */
export async function announceNamesake(name: string, context: PlanContext): Promise<void> {
  const [cloud] = await context.session.api.of(CLOUDS).snapshot.list({ field: "name", value: name });
  if (cloud) await announceClusters(cloud, context, " if this replaces it");
}

/** For `-replace`, where Terraform shows a provider's errors but not its warnings. */
export async function refuseUnannounced({ session, note }: PlanContext): Promise<void> {
  const { clusters, privateCloud: cloud } = note as CloudNote;
  if (clusters || !cloud) return;
  // Those that we added are probably replaced in this plan too. The deletion checks that.
  const byHand = (await clustersOf(session, "snapshot", cloud.id)).filter((it) => !writeIdOf(it));
  if (byHand.length === 0) return;
  throw new Refusal(
    `Replacing the cloud ${cloud.name} would remove its clusters`,
    `Terraform did not add these, and -replace cannot announce them:${namesOf(byHand)}\n\n${DESTROY_FIRST}`,
  );
}

export async function requireOnlyNamed(
  { id, name, isPrivate }: CloudName & { readonly isPrivate: boolean },
  { session, note, deposed }: { session: Session; note: Readonly<CloudNote>; deposed: boolean },
): Promise<void> {
  // In a replacement, the new public cloud discovers its clusters itself.
  if (!note.clusters && !isPrivate) return;
  const more = (await clustersOf(session, "fresh", id)).filter((it) => !note.clusters?.includes(it.id));
  if (more.length === 0) return;
  const fix = deposed
    ? "With create_before_destroy, an apply cannot see what its plan named. Remove them from Astra, and apply again."
    : note.clusters
      ? "Run plan again to review that."
      : DESTROY_FIRST;
  throw new Refusal(
    `Deleting the cloud ${name} would delete more than the plan named`,
    `The cloud was left as it is. Astra would also remove these clusters:${namesOf(more)}\n\n${fix}`,
  );
}
