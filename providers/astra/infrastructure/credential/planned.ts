// What a plan knows of credentials' contents, which Astra never reveals. Terraform plans a credential before whatever
// refers to it, so a cluster or the LDAP setting can ask here.
import { runState, type Context, type Session } from "../../core/session";

export interface PlannedContents {
  /** Set if the code gives a secret that Astra will not get, because the credential was imported. */
  readonly isUnsent?: boolean;
  readonly bindDn?: string;
  /** From a kubeconfig. */
  readonly server?: string;
  readonly clusterName?: string;
}

/** A cluster that gets another credential. */
interface Switch {
  readonly cluster: string;
  /** The id of the credential that it has now. */
  readonly from: string;
  /** The server of each credential that it may get. */
  readonly servers: readonly (string | undefined)[];
}

export const plannedCredentialsIn = runState(() => ({
  existing: new Map<string, PlannedContents>(),
  /** The kubeconfigs that become new credentials, whose ids are not known yet. */
  newKubeconfigs: [] as PlannedContents[],
  /** How many new clusters take their name from one of those. */
  clustersAdded: 0,
  /** By id: the server in the kubeconfig that Astra has now. */
  servers: new Map<string, string>(),
  switches: new Set<Switch>(),
}));

export function noteContents(session: Session, id: string | null, contents: PlannedContents): void {
  const { existing } = plannedCredentialsIn(session);
  if (id) existing.set(id, { ...existing.get(id), ...contents });
}

const addressOf = (server: string): string => (URL.canParse(server) ? new URL(server).href : server);

/** `candidates` has the server of each kubeconfig that may take the place of the one for `was`. */
export function warnOfOtherServer(
  was: string | null | undefined,
  candidates: readonly (string | undefined)[],
  { session, warn }: Context,
  cluster?: string,
): void {
  if (!was || candidates.length === 0 || session.hasWritten) return;
  if (candidates.some((it) => !it || addressOf(it) === addressOf(was))) return;
  warn(
    `The kubeconfig${cluster ? ` of the cluster ${cluster}` : ""} is for another server`,
    `Astra has a kubeconfig for ${was}, and this plan sends one for ${candidates.join(" or ")}. If that is another cluster, Astra would take it for the old one, and its backups and restores would act on it.\n\nCheck the file. Go on only if the same cluster has a new address.`,
  );
}

/** A cluster no longer refers to the credential that it gives up, so Terraform plans the two in any order. The second warns. */
export function noteServerOrSwitch(
  side: Switch | { readonly id: string; readonly server: string },
  context: Context,
): void {
  const { servers, switches } = plannedCredentialsIn(context.session);
  if ("cluster" in side) switches.add(side);
  else servers.set(side.id, side.server);
  for (const it of switches) {
    if (!servers.has(it.from)) continue;
    switches.delete(it);
    warnOfOtherServer(servers.get(it.from), it.servers, context, it.cluster);
  }
}
