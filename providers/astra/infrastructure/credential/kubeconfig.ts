// What state knows of an uploaded kubeconfig, and how an edit of its source becomes a rotation.
import type { Proposal, ReadContext } from "../../../plugin/definitions";
import { computed, string, type Attribute, type Values } from "../../../plugin/schema";
import { ifKnown, UNKNOWN, type Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import { CLUSTERS, type Cluster } from "../../api/wire/topology";
import type { common } from "../../core/attributes";
import { warnOfExpiry } from "../../core/expiry";
import { isImported, requireSecrets, unlessAbsent } from "../../core/secret";
import type { Context, Session } from "../../core/session";
import { InputError } from "../../inputs/input-error";
import { readKeyStore, type contents, type Contents, type KubeconfigFacts } from "./key-store";
import { noteContents, plannedCredentialsIn, warnOfOtherServer } from "./planned";

export const kubeconfigFacts = {
  kubeconfig_server: computed(string, "The address of the cluster in the uploaded kubeconfig."),
  kubeconfig_fingerprint: computed(
    string,
    "SHA-256 of the uploaded kubeconfig. When the source no longer matches, it is sent again.",
  ),
};

type KubeconfigSchema = typeof kubeconfigFacts &
  Pick<typeof contents, "kubeconfig"> &
  Pick<typeof common, "id"> & { name: Attribute<string> };

interface KubeconfigNote {
  kubeconfigEdited?: true;
}

export const kubeconfigState = (facts?: KubeconfigFacts): Values<typeof kubeconfigFacts> => ({
  kubeconfig_server: facts?.server ?? null,
  kubeconfig_fingerprint: facts?.fingerprint ?? null,
});

const currentFacts = (
  kubeconfig: Contents["kubeconfig"] | undefined,
  context: Context,
): Promise<KubeconfigFacts | undefined> =>
  unlessAbsent(context, async () =>
    kubeconfig ? (await readKeyStore({ kubeconfig })).kubeconfig : undefined,
  );

/**
 * Notes at refresh that the kubeconfig was edited. Terraform plans again during apply, perhaps on a machine that lacks
 * the source, and without the note that plan would find nothing to send.
 */
export async function noteKubeconfigEdit(
  prior: Values<KubeconfigSchema>,
  context: ReadContext<Session, KubeconfigNote>,
): Promise<void> {
  const { refreshNote, session } = context;
  if (!refreshNote || session.forReport || isImported(prior.kubeconfig)) return;
  // An unusable source is ignored here, because the plan that follows reports it.
  const now = await currentFacts(prior.kubeconfig, context).catch(() => undefined);
  if (now && now.fingerprint !== prior.kubeconfig_fingerprint) refreshNote.kubeconfigEdited = true;
}

const RENEWAL =
  "Its client certificate or token ends then, and Astra can no longer reach the cluster or back it up. Put a renewed kubeconfig in its place, and apply.";

/**
 * Plans a rotation if the kubeconfig was edited. `sends` is true if another change, such as a new name, sends it
 * anyway.
 */
export async function planKubeconfig(
  { prior, planned, refreshNote }: Proposal<KubeconfigSchema, KubeconfigNote>,
  sends: boolean,
  context: Context,
): Promise<void> {
  if (planned.kubeconfig === null) return void Object.assign(planned, kubeconfigState());
  const kubeconfig = ifKnown(planned.kubeconfig);
  const now = await currentFacts(kubeconfig, context);
  const facts = { server: now?.server, clusterName: now?.clusterName };
  if (prior) noteContents(context.session, prior.id, facts);
  else plannedCredentialsIn(context.session).newKubeconfigs.push(facts);
  warnOfExpiry(
    `kubeconfig of the credential ${ifKnown(planned.name) ?? ""}`,
    now?.expiresAt ?? null,
    RENEWAL,
    context,
  );
  const edited = now !== undefined && now.fingerprint !== prior?.kubeconfig_fingerprint;
  if (!sends && !edited && refreshNote.kubeconfigEdited) {
    await requireSecrets(["kubeconfig"], context, () => readKeyStore({ kubeconfig }));
    throw new InputError(
      "The planned kubeconfig is missing",
      "The plan saw an edited kubeconfig, but its source now holds the one that Astra already has. Supply the edited one, or plan again.",
    );
  }
  if (!sends && !edited) return;
  warnOfOtherServer(prior?.kubeconfig_server, [now?.server], context);
  planned.kubeconfig_server = now?.server ?? UNKNOWN;
  // Without the refresh's note, plan the fingerprint as a known value. Terraform then stops an apply that lacks the
  // edited file.
  planned.kubeconfig_fingerprint = now && !sends && !refreshNote.kubeconfigEdited ? now.fingerprint : UNKNOWN;
}

/** What a credential's kubeconfig calls its cluster, if this machine has the source. */
export const kubeconfigNameOf = async (
  { kubeconfig }: Fields,
  context: Context,
): Promise<string | undefined> =>
  isImported(kubeconfig)
    ? undefined
    : (await currentFacts(ifKnown(kubeconfig) as Contents["kubeconfig"], context))?.clusterName;

/** Astra takes each cluster name once. */
export const clusterNamed = async (api: AstraApi, name: unknown): Promise<Cluster | undefined> =>
  (await api.of(CLUSTERS).cached.list()).find((it) => it.name === name);
