import { randomUUID } from "node:crypto";
import { Refusal } from "../../../plugin/diagnostics";
import { sameMeaning } from "../../../plugin/equality";
import { requireExactlyOne } from "../../../plugin/validate";
import { ifKnown, UNKNOWN, type Fields } from "../../../plugin/values";
import type { Body } from "../../api/collection";
import { isMarkedAsParked, isParked, ROLE_BINDINGS, type RoleBinding } from "../../api/wire/identity";
import { CLAIM_LABEL, claimOf } from "../../api/wire/labels";
import { isInCluster, NAMESPACES } from "../../api/wire/topology";
import { knownId, orNull } from "../../core/attributes";
import type { Problem } from "../../core/catalog/entry";
import type { Inventory } from "../../core/catalog/inventory";
import { astraResource } from "../../core/define/resource";
import { identifyBy } from "../../core/recognition";
import type { ApplyContext, Session } from "../../core/session";
import { Store } from "../../core/store/store";
import {
  checkConstrainable,
  checkConstraint,
  givesWhatWasTaken,
  namespaceIdsIn,
  roleRank,
} from "../../inputs/roles";
import { findBinding } from "../principals/find";
import { applyRoleChange, removeBinding } from "./apply";
import { endRolesKeptInDoubt } from "./kept-role";
import { noteRenaming, readNames, planNames } from "./names";
import { heldIn, warnIfLoweredInVain } from "./other-roles";
import { withParkedBinding } from "./parking";
import { planBinding, planBindingRemoval } from "./plan";
import { schema, type BindingValues } from "./schema";

/** A PUT keeps the constraints that it omits. Unchanged ones are left out, so that a misread value is never written back. */
const body = ({ role, role_constraints: wanted }: BindingValues, live?: RoleBinding): Body => ({
  role,
  roleConstraints:
    live && sameMeaning(schema.role_constraints, live.roleConstraints, wanted) ? undefined : wanted,
});

const store = new Store({
  type: "astra_role_binding",
  schema,
  kind: ROLE_BINDINGS,
  identify: identifyBy(["user_id", "group_id"]),
  key: { field: "id" },
  name: (it) =>
    `${it.role} for ${it.name ?? (it.user_id ? `user ${it.user_id}` : `group ${it.group_id ?? ""}`)}`,
  toState: (item) => ({
    role: item.role,
    user_id: orNull(item.userID),
    group_id: orNull(item.groupID),
    role_constraints: item.roleConstraints,
    claim: claimOf(item),
  }),
  exists: (item) => !isMarkedAsParked(item),
  oneValue: ["role", "role_constraints"],
  body,
});

/** Updates a parked binding in place of a create. It stops if someone else has changed the binding first. */
function takeOver(
  parked: RoleBinding,
  planned: BindingValues,
  context: ApplyContext<typeof schema>,
): Promise<RoleBinding> {
  const claim = randomUUID();
  // The claim goes into state first. If the reply is lost, the next run compares it with the label to see if the write landed.
  context.checkpoint({ ...store.toState(parked, context.session), claim });
  return store.overwrite(parked, planned, context, {
    always: true,
    hiddenLabels: { [CLAIM_LABEL]: claim },
    body(values, live) {
      if (claimOf(live) === claim || claimOf(live) === claimOf(parked)) return body(values, live);
      throw new Refusal(
        "Someone else has taken this role binding over",
        "Their change was not overwritten. Run plan again.",
      );
    },
  });
}

/** The state after a write. The names are looked up only if the plan could not know them. */
async function withNames(
  item: RoleBinding,
  planned: BindingValues,
  session: Session,
): Promise<Partial<BindingValues>> {
  const names = planned.name && planned.scope ? {} : await readNames(session, planned);
  return { ...store.toState(item, session), ...names };
}

const givesBack = (stored: Fields, live: Fields | null, planned: Fields): boolean =>
  givesWhatWasTaken(heldIn(stored), live && heldIn(live), heldIn({ ...stored, ...planned }));

function removedNamespaceProblem(
  { role_constraints: limits }: { role_constraints?: string[] },
  inventory?: Inventory,
): Problem {
  const ids = namespaceIdsIn(limits ?? []);
  const isGone = (id: string): boolean => {
    // One namespace id can be on several clusters, and is gone only if it was removed from all of them.
    const found = inventory?.where(NAMESPACES, "id", id) ?? [];
    return found.length > 0 && !found.some(isInCluster);
  };
  return ids.some(isGone) ? "is limited to a namespace that was deleted" : undefined;
}

export const roleBinding = astraResource({
  ...store.plainResource,
  description:
    "Gives a user or group a role. Destroying a local user's last binding leaves them without a role, and deletes them only with `delete_user`.",
  example: `resource "astra_user" "jo" {
  email = "jo@example.com"
}

resource "astra_role_binding" "example" {
  user_id          = astra_user.jo.id
  role             = "member"
  role_constraints = ["namespaces:kubernetesLabels='team=payments'.*"]
}`,
  importKey: {
    description: "its id, or the email or DN of a principal that has one binding",
    example: "jo@example.com",
  },
  // Format 1 has the same attributes as format 0. It exists so that release 0.1.0 stops at our state: its first
  // build deleted a user along with their last role binding, whatever the plan of a newer release had said.
  upgraders: [(stored) => stored],

  catalog: store.catalogEntry({
    namedBy: ["user_id", "group_id"],
    references: { user_id: "astra_user", group_id: "astra_group", role_constraints: "astra_namespace" },
    meanings: {
      access: ["role", "user_id", "group_id", "role_constraints"],
      trust: ["delete_user"],
      safe: { delete_user: false },
      givesBack,
    },
    unmanaged: "drift",
    harmless: isParked,
    problemOf: removedNamespaceProblem,
    export: { compare: (left, right) => roleRank(right.role) - roleRank(left.role) },
  }),

  validate(config) {
    requireExactlyOne(config, ["user_id", "group_id"]);
    if (config.delete_user === true && config.user_id === null)
      throw new Refusal("Invalid combination", "delete_user is only for a binding with user_id. Remove it.", [
        "delete_user",
      ]);
  },

  async plan(proposal, context) {
    const { planned, changes } = proposal;
    // Checked only when sent, so that whatever Astra already holds can be imported.
    if (planned.role_constraints !== UNKNOWN && (changes("role") || changes("role_constraints"))) {
      for (const entry of planned.role_constraints) if (entry !== UNKNOWN) checkConstraint(entry);
      if (ifKnown(planned.role_constraints)) checkConstrainable(planned.role, planned.role_constraints);
    }
    await planNames(proposal, context.session);
    await planBinding(proposal, context);
  },

  planDelete: planBindingRemoval,
  // `planBinding` warns of a second binding, and names its role.
  skipsDoubleCheck: true,

  async create(planned, context) {
    const { session } = context;
    const userID = knownId(planned.user_id);
    const groupID = knownId(planned.group_id);
    const fields = { userID, groupID, accountID: session.api.connection.accountId };
    const item = await withParkedBinding(session, userID, (parked) =>
      parked
        ? applyRoleChange(session, parked, planned.role, () => takeOver(parked, planned, context))
        : store.post(planned, context, fields),
    ).finally(() => endRolesKeptInDoubt(session, planned.role));
    return withNames(item, planned, session);
  },

  async read(prior, context) {
    const { session } = context;
    const found = await store.read(prior, context);
    // Drift ignores the names, so it is spared their requests.
    if (!found || !session.connected || session.forReport === "drift") return found;
    noteRenaming(prior, context);
    return { ...found, ...(await readNames(session, { ...prior, ...found })) };
  },

  async update(planned, prior, context) {
    const held = { ...prior, userID: prior.user_id };
    const item = await applyRoleChange(
      context.session,
      held,
      planned.role,
      () => store.put(planned, prior, context),
      () => store.put(prior, planned, context),
    );
    await warnIfLoweredInVain(prior, planned, context, () => true);
    return withNames(item, planned, context.session);
  },

  delete: store.deleteWith(({ id }, context, prior) => removeBinding(id, prior, context)),
  import: async (key, { session }) => store.toState(await findBinding(session.api, key), session),
});
