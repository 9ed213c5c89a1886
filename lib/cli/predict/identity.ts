// Lays a plan's users, groups, role bindings and tokens over an account.
import { CREDENTIALS } from "../../../providers/astra/api/wire/credentials";
import { GROUPS, ROLE_BINDINGS, TOKENS, USERS } from "../../../providers/astra/api/wire/identity";
import { isInCluster, NAMESPACES } from "../../../providers/astra/api/wire/topology";
import { knownId } from "../../../providers/astra/core/attributes";
import { goesWithBindings } from "../../../providers/astra/identity/role-binding/parking";
import { foldCase } from "../../../providers/astra/inputs/dn";
import { formatConstraint } from "../../../providers/astra/inputs/roles";
import { UNKNOWN } from "../../../providers/plugin/values";
import type { Names } from "../account/names";
import { isMarked, textIn } from "../terraform/plan-json";
import { ofType, writes, type Change } from "./changes";
import { newItem, type Concern, type Draft, type PendingLimit } from "./draft";
import { holderKindOf, Holders } from "./holders";
import { knownNameOfReference, nameOfReference } from "./reference-names";

const ANYONE: Concern = { part: "principals", fields: null };
const inFields = (...fields: string[]): Concern => ({ part: "principals", fields });

const takesUser = ({ action, before, resource }: Change): boolean =>
  action === "delete" && before?.delete_user === true && resource.deposed === undefined;

/** The ids of the users whom `delete_user` deletes, each under one of their role bindings. */
export function usersDeletedWithBinding(draft: Draft): Map<Change, string> {
  const removals = ofType(draft.changes, "astra_role_binding").filter(takesUser);
  const going = new Set(removals.map(({ before }) => String(before?.id)));
  const deleted = draft.removedIds("astra_user");
  const byUser = new Map(removals.toReversed().map((it) => [knownId(it.before?.user_id) ?? "", it]));
  const lost = [...byUser].filter(([id]) => {
    const user = draft.live.get(USERS, id);
    return (
      user && !deleted.has(id) && goesWithBindings(user, draft.live.where(ROLE_BINDINGS, "userID", id), going)
    );
  });
  return new Map(lost.map(([id, change]) => [change, id]));
}

function layPrincipals(draft: Draft, resetsLdap: boolean): void {
  const { live } = draft;
  const inLdap = resetsLdap
    ? [...live.where(USERS, "authProvider", "ldap"), ...live.all(GROUPS)].map(({ id }) => id)
    : [];
  const withBinding = usersDeletedWithBinding(draft).values();
  draft.remove("astra_user", USERS, new Set([...draft.removedIds("astra_user"), ...withBinding, ...inLdap]));
  draft.remove("astra_group", GROUPS, new Set([...draft.removedIds("astra_group"), ...inLdap]));

  // Astra has each email once. So a create whose email is there already, as in a plan that was applied since, adds nobody.
  const staying = new Map(draft.inventory.all(USERS).map(({ id, email }) => [foldCase(email), id]));
  for (const change of ofType(draft.changes, "astra_user").filter(({ action }) => action === "create")) {
    const id =
      textIn(change.after, "takes_over") ?? staying.get(foldCase(textIn(change.after, "email") ?? ""));
    if (id) draft.setId(change, id);
  }
  draft.write("astra_user", USERS, (change) => {
    if (change.undecided) draft.noteUnknown(change, "auth_provider or auth_id", ANYONE);
    return {
      email: draft.text(change, "email", ANYONE),
      authProvider: draft.text(change, "auth_provider", ANYONE),
      // An unknown value counts as enabling, since that is the riskier reading.
      isEnabled: draft.known(change, "enabled", inFields("enabled", "findings")) !== false,
      state: textIn(change.after, "state") ?? "active",
    };
  });
  draft.write("astra_group", GROUPS, (change) => ({
    authID: draft.text(change, "auth_id", ANYONE).toLowerCase(),
  }));

  const withPassword = ofType(draft.changes, "astra_user").filter(
    (it) =>
      writes(it) && (it.after?.password ?? draft.known(it, "password", inFields("hasPassword", "findings"))),
  );
  draft.append(
    CREDENTIALS,
    withPassword.map((it) => ({ ...newItem(CREDENTIALS), name: draft.idOf(it), keyType: "passwordhash" })),
  );
}

/** Returns the limits that are known, and notes the others. A namespace look-up may wait for apply though its name is known. */
function limitsOf(draft: Draft, binding: Change, names: Names): string[] {
  const { after, resource, stack } = binding;
  if (!isMarked(resource.change.after_unknown.role_constraints))
    return draft.known(binding, "role_constraints", ANYONE) as string[];
  const entries = Array.isArray(after?.role_constraints) ? (after.role_constraints as unknown[]) : [];
  const known = entries.filter((entry) => typeof entry === "string");
  const pending: PendingLimit[] = [];
  for (const lookup of stack.configuration.targetsOf(resource, "role_constraints")) {
    if (lookup.type !== "astra_namespace") continue;
    const name = textIn(lookup.change.after, "name");
    const found = draft.live
      .where(NAMESPACES, "clusterID", textIn(lookup.change.after, "cluster_id") ?? "")
      .find((it) => it.name === name && isInCluster(it));
    if (found) known.push(formatConstraint({ kind: "id", id: found.id, contents: true }));
    else
      pending.push({
        cluster: nameOfReference(lookup, "cluster_id", stack, names),
        name,
        isNamed: Boolean(name && knownNameOfReference(lookup, "cluster_id", stack, names)),
      });
  }
  if (entries.length === 0 || known.length + pending.length < entries.length) pending.push(UNKNOWN);
  draft.pendingLimits.set(draft.idOf(binding), pending);
  if (pending.some((it) => it === UNKNOWN || !it.isNamed))
    draft.noteUnknown(binding, "role_constraints", inFields("grants"));
  return known;
}

export function layIdentity(draft: Draft, names: Names, resetsLdap: boolean): void {
  layPrincipals(draft, resetsLdap);
  const holders = new Holders(draft, names);
  function holderOf(change: Change, concern: Concern): string {
    const id = holders.idFor(change);
    if (draft.standIns.has(id)) draft.noteUnknown(change, `${holderKindOf(change)}_id`, concern);
    return id;
  }

  draft.remove("astra_role_binding", ROLE_BINDINGS);
  draft.write("astra_role_binding", ROLE_BINDINGS, (change) => ({
    [`${holderKindOf(change)}ID`]: holderOf(change, ANYONE),
    role: draft.text(change, "role", inFields("role", "grants", "findings")),
    roleConstraints: limitsOf(draft, change, names),
  }));

  const inTokens = inFields("tokens", "findings");
  draft.remove("astra_token", TOKENS);
  draft.write("astra_token", TOKENS, (change) => ({
    name: draft.text(change, "name", inTokens),
    userID: holderOf(change, inTokens),
  }));
  holders.addStandIns();
  draft.keep(
    ROLE_BINDINGS,
    (it) => (draft.inventory.get(USERS, it.userID) ?? draft.inventory.get(GROUPS, it.groupID)) !== undefined,
  );
}
