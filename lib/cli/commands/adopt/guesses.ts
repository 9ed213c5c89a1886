// Finds the pairs that rest on a guess, since Astra reveals neither a cluster's server nor what a credential holds.
import { groupBy } from "../../../../providers/astra/api/group-by";
import { CLUSTERS, type Cluster } from "../../../../providers/astra/api/wire/topology";
import { catalog } from "../../../../providers/astra/catalog";
import type { Accounts } from "../../account/accounts";
import { textIn } from "../../terraform/plan-json";
import { isPair, keyOf, type Create } from "./creates";

/** The cluster in Astra may be another than the code means. */
interface ClusterGuess {
  readonly noun: "cluster";
  readonly name: string;
  /** The server in the code's kubeconfig, if this machine has that. */
  readonly server?: string;
}

/** The credential in Astra has another name than the code gives it, and may be another project's. */
interface CredentialGuess {
  readonly noun: "credential";
  readonly name: string;
  /** What else uses it, such as "bucket archive". */
  readonly otherUsers: readonly string[];
}

export type Guess = ClusterGuess | CredentialGuess;

/**
 * By the id of a cluster, and also by the id of its credential. The name inside a kubeconfig proves little: kubeadm calls every
 * cluster "kubernetes". So a cluster is the one in the code only if its own name says so, or if both that of its
 * credential and the one inside the kubeconfig fit.
 */
function guessedClusters(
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
      (it) => isPair(it) && it.planned.name === it.live.name && it.hints.kubeconfigName === name,
    );
  }

  const guesses = new Map<string, Guess>();
  for (const cluster of accounts.inventories.flatMap((it) => it.all(CLUSTERS))) {
    const [credential] = credentials.get(cluster.credentialID) ?? [];
    if (!credential || isConfirmed(cluster)) continue;
    const guess: Guess = {
      noun: "cluster",
      name: cluster.name,
      server: textIn(credential.planned, "kubeconfig_server"),
    };
    guesses.set(cluster.id, guess).set(cluster.credentialID, guess);
  }
  return guesses;
}

/** By the id of a credential. */
function guessedCredentials(
  all: readonly Create[],
  accounts: Accounts,
  held: ReadonlySet<string>,
): Map<string, Guess> {
  const pairs = all.filter(isPair);
  const ours = new Set([...held, ...pairs.map(({ type, live }) => keyOf(type.name, live.id))]);
  const foreignUses = catalog
    .filter((type) => type.catalog.references?.credential_id)
    .flatMap(({ name: type, catalog: entry, recognition }) =>
      accounts.inventories
        .flatMap((inventory) => inventory.all(entry.kind))
        .filter(({ id }) => !ours.has(keyOf(type, id)))
        .map((item) => entry.toState(item))
        .map((values) => ({ id: values.credential_id, user: `${entry.noun} ${recognition.nameOf(values)}` })),
    );
  const usesById = groupBy(foreignUses, ({ id }) => id);
  const guesses = new Map<string, Guess>();
  for (const { type, planned, live } of pairs) {
    const otherUsers = usesById.get(live.id)?.map(({ user }) => user);
    if (type.name === "astra_credential" && planned.name !== live.name && otherUsers)
      guesses.set(String(live.id), { noun: "credential", name: String(live.name), otherUsers });
  }
  return guesses;
}

export const findGuesses = (
  all: readonly Create[],
  accounts: Accounts,
  held: ReadonlySet<string>,
): Map<string, Guess> =>
  new Map([...guessedCredentials(all, accounts, held), ...guessedClusters(all, accounts, held)]);
