// Astra refuses an app in a namespace that it does not know. In a replacement, the old app is gone by then.
import { Refusal } from "../../plugin/diagnostics";
import type { Source } from "../api/collection";
import { RequestError } from "../api/errors";
import { NAMESPACES } from "../api/wire/topology";
import { quote } from "../inputs/input-error";
import { listSome } from "../inputs/wording";
import { awaitDiscovery } from "../store/discovery";
import type { Context, Session } from "../store/session";

export interface Placement {
  readonly clusterId: string;
  readonly namespaces: readonly { readonly name: string }[];
}

/** Nothing is missing if namespaces cannot be listed, which leaves Astra's own refusal. */
async function compare(
  { api }: Session,
  source: Source,
  { clusterId, namespaces }: Placement,
): Promise<{ missing: string[]; known: string[] }> {
  try {
    const listed = await api.of(NAMESPACES).from(source).list({ field: "clusterID", value: clusterId });
    const known = listed.flatMap(({ name, namespaceState }) => (namespaceState === "removed" ? [] : name));
    return { missing: namespaces.flatMap(({ name }) => (known.includes(name) ? [] : name)), known };
  } catch (error) {
    if (error instanceof RequestError) return { missing: [], known: [] };
    throw error;
  }
}

/** A new app only draws a warning, since the same apply may create the namespace. */
export async function planNamespaces(
  placement: Placement,
  isReplacement: boolean,
  { session, warn }: Context,
): Promise<void> {
  if (!session.connected || session.hasWritten) return;
  const { missing, known } = await compare(session, "snapshot", placement);
  if (missing.length === 0) return;
  const summary = `The cluster has no namespace ${missing.map((it) => quote(it)).join(" or ")}`;
  const fix = `Create the namespace first, or check its spelling and the cluster.${known.length > 0 ? " Astra knows:" : ""}${listSome(known.sort())}`;
  if (isReplacement)
    throw new Refusal(summary, `The old app would be deleted, and the new one refused. ${fix}`, [
      "namespaces",
    ]);
  warn(summary, `Astra will refuse the app. ${fix}`);
}

export async function awaitNamespaces(placement: Placement, session: Session): Promise<void> {
  await awaitDiscovery(session, async () => {
    const { missing, known } = await compare(session, "fresh", placement);
    return missing.length === 0 ? [known] : [];
  });
}
