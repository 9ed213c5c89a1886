// A role binding holds only ids. Its read-only `name` and `scope` say the same in words, so that a plan can be read.
import type { Proposal, ReadContext } from "../../../plugin/definitions";
import { computed, list, string, type SchemaOf, type Values } from "../../../plugin/schema";
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import { ignoreAstraError, noneIfUnavailable } from "../../api/errors";
import { GROUPS, USERS } from "../../api/wire/identity";
import { CLUSTERS, NAMESPACES } from "../../api/wire/topology";
import { knownId } from "../../core/attributes";
import { isRenamedByPlan } from "../../core/guards/addresses";
import { runState, type Session } from "../../core/session";
import { describeConstraint, namespaceIdsIn } from "../../inputs/roles";

export const nameAttributes = {
  // Terraform shows an attribute called `name` in every plan of its resource, even if it does not change.
  name: computed(string, "The email of the user, or the DN of the group, that has the role."),
  scope: computed(list(string), "What the role reaches, in words, such as `production/web` or `everything`."),
};

type Names = Values<typeof nameAttributes>;

interface Ids {
  user_id: string | null;
  group_id: string | null;
  role_constraints: string[];
}

/** The names that this run has learnt, by id. After a write nothing is cached, so each would cost a request again. */
const namesIn = runState(() => new Map<string, Promise<string | undefined>>());

export function rememberName(session: Session, id: string, name: string): void {
  namesIn(session).set(id, Promise.resolve(name));
}

/** A failure or a miss is not remembered, since the object may appear later in the run. */
async function remembered(
  session: Session,
  id: string,
  find: () => Promise<string | undefined>,
): Promise<string | undefined> {
  const names = namesIn(session);
  const finding = names.get(id) ?? find();
  names.set(id, finding);
  let name;
  try {
    name = await finding;
  } finally {
    if (name === undefined) names.delete(id);
  }
  return name;
}

async function principalName(
  session: Session,
  ids: { user_id: unknown; group_id: unknown },
): Promise<string | undefined> {
  const { api } = session;
  const userId = knownId(ids.user_id);
  const groupId = knownId(ids.group_id);
  if (userId) return remembered(session, userId, async () => (await api.of(USERS).recent.get(userId))?.email);
  return groupId && (await api.of(GROUPS).cached.get(groupId))?.authID;
}

const namespaceName = (session: Session, id: string): Promise<string | undefined> =>
  remembered(session, id, async () => {
    const { api } = session;
    // One id can be on several clusters.
    const found = await api.of(NAMESPACES).cached.list({ field: "id", value: id.toLowerCase() });
    const places = found.map(async ({ name, clusterID }) => {
      const cluster = await remembered(
        session,
        clusterID,
        async () => (await api.of(CLUSTERS).cached.get(clusterID))?.name,
      );
      return `${cluster ?? clusterID}/${name}`;
    });
    return (await Promise.all(places)).sort().join(" and ") || undefined;
  });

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
export async function readNames(session: Session, ids: Ids): Promise<Partial<Names>> {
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
export function noteRenaming(ids: Ids, { session, refreshNote }: ReadContext<Session, NamesNote>): void {
  const id = knownId(ids.user_id) ?? knownId(ids.group_id);
  if (refreshNote && id && isRenamedByPlan(session, id)) refreshNote.isRenamed = true;
}

/**
 * Terraform plans again during apply, and stops unless each known value comes out the same. So a name is planned only
 * if this apply will not change it, and is left unknown otherwise.
 */
export async function planNames(
  { prior, planned, changes, refreshNote }: Proposal<SchemaOf<Ids & Names>, NamesNote>,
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
