// What state knows of an uploaded kubeconfig, and how an edit of its source becomes a rotation.
import type { Proposal, ReadContext } from "../../../plugin/definitions";
import { computed, string, type Values } from "../../../plugin/schema";
import { ifKnown, UNKNOWN, type Fields } from "../../../plugin/values";
import type { AstraApi } from "../../api/client";
import { CLUSTERS, type Cluster } from "../../api/wire/topology";
import { isAtHand, isImported, requireSecrets, SEND_ADVICE, unlessAbsent } from "../../core/secret";
import { runState, type Context, type Session } from "../../core/session";
import { InputError } from "../../inputs/input-error";
import { readKeyStore, type contents, type Contents, type KubeconfigFacts } from "./key-store";

export const kubeconfigFacts = {
  kubeconfig_server: computed(string, "The address of the cluster in the uploaded kubeconfig."),
  kubeconfig_fingerprint: computed(
    string,
    "SHA-256 of the uploaded kubeconfig. When the source no longer matches, it is sent again.",
  ),
};

type KubeconfigSchema = typeof kubeconfigFacts & Pick<typeof contents, "kubeconfig">;

interface KubeconfigNote {
  kubeconfigEdited?: true;
}

export const kubeconfigState = (facts?: KubeconfigFacts): Values<typeof kubeconfigFacts> => ({
  kubeconfig_server: facts?.server ?? null,
  kubeconfig_fingerprint: facts?.fingerprint ?? null,
});

/** For each kubeconfig that this plan uploads as a new credential, its cluster's name if that is known. */
export const newKubeconfigsIn = runState(() => ({
  clusterNames: [] as (string | undefined)[],
  clustersAdded: 0,
}));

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

/** State has no fingerprint of an imported kubeconfig, so a plan cannot see an edit. It says so wherever the source is at hand. */
export function warnOfUnsentKubeconfig(
  name: string,
  { config }: Proposal<KubeconfigSchema>,
  context: Context,
): void {
  const { kubeconfig } = config;
  const source = !isImported(kubeconfig) && ifKnown(kubeconfig)?.source;
  if (!source || context.session.hasWritten || !isAtHand(source)) return;
  context.warn(
    `The kubeconfig of the credential ${name} is not sent`,
    `The credential was imported, and Astra goes on using the kubeconfig that it had then. An edit of yours does not reach Astra, so do not revoke the old token yet.\n\n${SEND_ADVICE}`,
  );
}

const addressOf = (server: string): string => (URL.canParse(server) ? new URL(server).href : server);

function warnOfOtherServer(was: string | null | undefined, is: string | undefined, context: Context): void {
  if (!was || !is || addressOf(was) === addressOf(is) || context.session.hasWritten) return;
  context.warn(
    "The kubeconfig is for another server",
    `Astra has a kubeconfig for ${was}, and this plan sends one for ${is}. If that is another cluster, Astra would take it for the old one, and its backups and restores would act on it.\n\nCheck the file. Go on only if the same cluster has a new address.`,
    ["kubeconfig"],
  );
}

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
  if (!prior) newKubeconfigsIn(context.session).clusterNames.push(now?.clusterName);
  const edited = now !== undefined && now.fingerprint !== prior?.kubeconfig_fingerprint;
  if (!sends && !edited && refreshNote.kubeconfigEdited) {
    await requireSecrets(["kubeconfig"], context, () => readKeyStore({ kubeconfig }));
    throw new InputError(
      "The planned kubeconfig is missing",
      "The plan saw an edited kubeconfig, but its source now holds the one that Astra already has. Supply the edited one, or plan again.",
    );
  }
  if (!sends && !edited) return;
  warnOfOtherServer(prior?.kubeconfig_server, now?.server, context);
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
