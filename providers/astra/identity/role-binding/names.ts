// A role binding holds only ids. Its read-only `name` and `scope` say the same in words, so that a plan can be read.
import type { Proposal, ReadContext } from "../../../plugin/definitions";
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import { ignoreAstraError, noneIfUnavailable } from "../../api/errors";
import { GROUPS, USERS } from "../../api/wire/identity";
import { CLUSTERS, NAMESPACES } from "../../api/wire/topology";
import { knownId } from "../../core/attributes";
import { isRenamedByPlan } from "../../core/guards/addresses";
import { runState, type Session } from "../../core/session";
import { describeConstraint, namespaceIdsIn } from "../../inputs/roles";
import type { BindingValues, BindingSchema } from "./schema";

/** The emails that this run has written, by user id. A listing may be older than those. */
export const emailsWrittenIn = runState(() => new Map<string, string>());

async function principalName(
  session: Session,
  ids: { user_id: unknown; group_id: unknown },
): Promise<string | undefined> {
  const { api } = session;
  const userId = knownId(ids.user_id);
  const groupId = knownId(ids.group_id);
  if (userId) return emailsWrittenIn(session).get(userId) ?? (await api.of(USERS).recent.get(userId))?.email;
  return groupId && (await api.of(GROUPS).cached.get(groupId))?.authID;
}

async function namespaceName({ api }: Session, id: string): Promise<string | undefined> {
  const namespaces = api.of(NAMESPACES);
  const clause = { field: "id", value: id.toLowerCase() } as const;
  // One id can be on several clusters, and this run may have added a cluster since the listing.
  const listed = await namespaces.recent.list(clause);
  const places = (listed.length > 0 ? listed : await namespaces.cached.list(clause)).map(
    async ({ name, clusterID }) =>
      `${(await api.of(CLUSTERS).recent.get(clusterID))?.name ?? clusterID}/${name}`,
  );
  return (await Promise.all(places)).sort().join(" and ") || undefined;
}

/** `isComplete` is false if Astra does not list one of the namespaces, whose id then stands for it. */
async function scopeOf(
  session: Session,
  constraints: readonly string[],
): Promise<{ scope: string[]; isComplete: boolean }> {
  const names = new Map(
    await Promise.all(
      namespaceIdsIn(constraints).map(async (id) => [id, await namespaceName(session, id)] as const),
    ),
  );
  return {
    scope: constraints.map((it) => describeConstraint(it, (id) => names.get(id) ?? `namespace ${id}`)).sort(),
    isComplete: [...names.values()].every(Boolean),
  };
}

/** The names are only a help to the reader. So one that cannot be read is left out, and never fails a run. */
export async function readNames(session: Session, ids: BindingValues): Promise<Partial<BindingValues>> {
  const [name, found] = await Promise.all([
    principalName(session, ids).catch(ignoreAstraError),
    scopeOf(session, ids.role_constraints).catch(ignoreAstraError),
  ]);
  return { name, scope: found?.scope };
}

interface NamesNote {
  /** This plan changes the user's email or the group's DN. */
  isRenamed?: true;
}

/** Call this in a refresh, which follows the plan of the user or group. Its note also reaches the plan that apply makes again. */
export function noteRenaming(
  ids: BindingValues,
  { session, refreshNote }: ReadContext<Session, NamesNote>,
): void {
  const id = knownId(ids.user_id) ?? knownId(ids.group_id);
  if (refreshNote && id && isRenamedByPlan(session, id)) refreshNote.isRenamed = true;
}

/**
 * Terraform plans again during apply, and stops unless each known value comes out the same. So a name is planned only
 * if this apply will not change it, and is left unknown otherwise.
 */
export async function planNames(
  { prior, planned, changes, refreshNote }: Proposal<BindingSchema, NamesNote>,
  session: Session,
): Promise<void> {
  const unlessForbidden = (error: unknown): undefined => void noneIfUnavailable(error);
  if (changes("role_constraints")) {
    const constraints = ifKnown(planned.role_constraints);
    const found =
      constraints && session.connected && (await scopeOf(session, constraints).catch(unlessForbidden));
    planned.scope = found && found.isComplete ? found.scope : UNKNOWN;
  }
  if (refreshNote.isRenamed) planned.name = UNKNOWN;
  const id = knownId(planned.user_id) ?? knownId(planned.group_id);
  if (!prior && id && session.connected && !isRenamedByPlan(session, id))
    planned.name = (await principalName(session, planned).catch(unlessForbidden)) ?? UNKNOWN;
}
