// What state knows of an uploaded kubeconfig, and how an edit of its source becomes a rotation.
import type { Proposal, ReadContext } from "../../../plugin/definitions";
import { computed, string, type Values } from "../../../plugin/schema";
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import { isImported, requireSecrets } from "../../core/secret";
import type { Context, Session } from "../../core/session";
import { AbsentInputError, InputError } from "../../inputs/input-error";
import { readKeyStore, type contents, type Contents, type KubeconfigFacts } from "./key-store";

export const kubeconfigFacts = {
  kubeconfig_server: computed(string, "The address of the cluster in the uploaded kubeconfig."),
  kubeconfig_fingerprint: computed(
    string,
    "SHA-256 of the uploaded kubeconfig. When the source no longer matches, it is sent again.",
  ),
};

type KubeconfigSchema = typeof kubeconfigFacts & Pick<typeof contents, "kubeconfig">;

export const kubeconfigState = (facts?: KubeconfigFacts): Values<typeof kubeconfigFacts> => ({
  kubeconfig_server: facts?.server ?? null,
  kubeconfig_fingerprint: facts?.fingerprint ?? null,
});

/** What the source holds now, unless it is absent here. */
async function currentFacts(
  kubeconfig: Contents["kubeconfig"] | undefined,
): Promise<KubeconfigFacts | undefined> {
  try {
    return kubeconfig ? (await readKeyStore({ kubeconfig })).kubeconfig : undefined;
  } catch (error) {
    if (error instanceof AbsentInputError) return undefined;
    throw error;
  }
}

/** Apply plans again, and without this note would take an absent source for an unchanged one. */
export async function noteKubeconfigEdit(
  prior: Values<KubeconfigSchema>,
  { refreshNote, session }: ReadContext<Session>,
): Promise<void> {
  if (!refreshNote || session.forReport || isImported(prior.kubeconfig)) return;
  // The plan reports a source that cannot be used.
  const now = await currentFacts(prior.kubeconfig).catch(() => undefined);
  if (now && now.fingerprint !== prior.kubeconfig_fingerprint) refreshNote.kubeconfigEdited = true;
}

/** `sends` says that another change sends the secret anyway. */
export async function planKubeconfig(
  { prior, planned, refreshNote }: Proposal<KubeconfigSchema>,
  sends: boolean,
  context: Context,
): Promise<void> {
  if (planned.kubeconfig === null) return void Object.assign(planned, kubeconfigState());
  const kubeconfig = ifKnown(planned.kubeconfig);
  const now = await currentFacts(kubeconfig);
  const edited = now !== undefined && now.fingerprint !== prior?.kubeconfig_fingerprint;
  if (!sends && !edited && refreshNote.kubeconfigEdited) {
    await requireSecrets(["kubeconfig"], context, () => readKeyStore({ kubeconfig }));
    throw new InputError(
      "The planned kubeconfig is missing",
      "The plan saw an edited kubeconfig, but its source now holds the one that Astra already has. Supply the edited one, or plan again.",
    );
  }
  if (!sends && !edited) return;
  planned.kubeconfig_server = now?.server ?? UNKNOWN;
  // Where no refresh saw the edit, a known value makes Terraform stop an apply that lacks it.
  planned.kubeconfig_fingerprint = now && !sends && !refreshNote.kubeconfigEdited ? now.fingerprint : UNKNOWN;
}
