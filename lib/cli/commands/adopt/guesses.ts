// Astra does not reveal a cluster's server, and the name inside a kubeconfig proves little: kubeadm calls every cluster
// "kubernetes". So a cluster is the one in the code only if its own name says so, or if both that of its credential and the
// one inside the kubeconfig fit.
import { groupBy } from "../../../../providers/astra/api/group-by";
import { CLUSTERS, type Cluster } from "../../../../providers/astra/api/wire/topology";
import type { Accounts } from "../../account/accounts";
import { textIn } from "../../terraform/plan-json";
import { isPair, keyOf, type Create } from "./creates";

export interface Guess {
  /** The cluster in Astra that may be another than the code means. */
  readonly cluster: Cluster;
  /** The server in the code's kubeconfig, if this machine has that. */
  readonly server?: string;
}

/** By the id of a cluster, and also by the id of its credential. */
export function findGuesses(
  all: readonly Create[],
  accounts: Accounts,
  held: ReadonlySet<string>,
): Map<string, Guess> {
  const ofType = (name: string): Create[] => all.filter(({ type }) => type.name === name);
  const credentials = groupBy(ofType("astra_credential"), (it) => (isPair(it) ? it.live.id : it.planned.id));
  const clusters = ofType("astra_cluster");

  function isConfirmed({ id, name, credentialID }: Cluster): boolean {
    if (held.has(keyOf("astra_cluster", id))) return true;
    const named = clusters.filter(({ hints }) => hints.isNamed);
    if (named.some((it) => isPair(it) && it.live.id === id)) return true;
    if (named.some(({ planned }) => planned.credential_id === credentialID && planned.name !== name))
      return false;
    return (credentials.get(credentialID) ?? []).some(
      (it) => isPair(it) && it.planned.name === it.live.name && (it.hints.kubeconfigName ?? name) === name,
    );
  }

  const guesses = new Map<string, Guess>();
  for (const cluster of accounts.inventories.flatMap((it) => it.all(CLUSTERS))) {
    const [credential] = credentials.get(cluster.credentialID) ?? [];
    if (!credential || isConfirmed(cluster)) continue;
    const guess = { cluster, server: textIn(credential.planned, "kubeconfig_server") };
    guesses.set(cluster.id, guess).set(cluster.credentialID, guess);
  }
  return guesses;
}
