import { randomUUID } from "node:crypto";
import { Refusal } from "../../plugin/diagnostics";
import { bool, computed, defaulted, optional, required, set, string, type Values } from "../../plugin/schema";
import { requireExactlyOne } from "../../plugin/validate";
import { ifKnown, UNKNOWN } from "../../plugin/values";
import type { AstraApi } from "../api/client";
import type { Body } from "../api/collection";
import { GROUPS, isParked, isVacant, ROLE_BINDINGS, USERS, type RoleBinding } from "../api/kinds";
import { CLAIM_LABEL, claimOf, isSuperseded, PARKED_LABEL } from "../api/labels";
import { bindingLoss, demotion, planGrant, planRemoval } from "../guards/binding-plan";
import { removeUserBinding } from "../guards/binding-removal";
import { canWrite, noteAccessEnd, planAccessEnd } from "../guards/caller";
import { applyLoss, planLoss } from "../guards/owners";
import { findVacant, inTurn } from "../guards/parking";
import { isUuid } from "../inputs/checks";
import { quote } from "../inputs/input-error";
import { checkConstrainable, checkConstraint, EVERYTHING, ROLES } from "../inputs/roles";
import { noteLeaving } from "../ldap/casualties";
import { common, idTraits, orNull } from "../lifecycle/attributes";
import { exactlyOne, findForImport } from "../lifecycle/find";
import { Store, type UpdateOptions } from "../lifecycle/store";
import type { ApplyContext } from "../session";
import { astraResource } from "./define";
import { DN_KEY } from "./group";
import { EMAIL_KEY } from "./user";

const principal = { ...idTraits, forcesReplacement: true };

const schema = {
  ...common,
  role: required(string, "The role. It changes in place.", { oneOf: ROLES }),
  user_id: optional(string, "The user who gets the role. Set this or `group_id`.", principal),
  group_id: optional(string, "The group that gets the role. Set this or `user_id`.", principal),
  role_constraints: defaulted(
    set(string),
    [EVERYTHING],
    'What a member or viewer can reach: `"*"`, `"namespaces:id=\'UUID\'.*"` or `"namespaces:kubernetesLabels=\'key=value\'.*"`. `[]` grants nothing.',
  ),
  delete_user: defaulted(
    bool,
    false,
    "Destroying a local user's last binding also deletes the user. Apply this before you remove the binding.",
  ),
  claim: computed(
    string,
    "Set if this took over a parked binding, to tell it from earlier holders of the id.",
  ),
};

type BindingValues = Values<typeof schema>;

export const bindingState = (item: RoleBinding): Partial<BindingValues> => ({
  role: item.role,
  user_id: orNull(item.userID),
  group_id: orNull(item.groupID),
  role_constraints: item.roleConstraints,
  claim: claimOf(item),
});

const store = new Store({
  type: "astra_role_binding",
  schema,
  kind: ROLE_BINDINGS,
  key: { field: "id" },
  name: (it) => `${it.role} for ${it.user_id ? `user ${it.user_id}` : `group ${it.group_id ?? ""}`}`,
  toState: bindingState,
  exists: (item, prior) => !isParked(item) && !isSuperseded(prior.claim, item),
});

const body = (values: BindingValues): Body => ({
  role: values.role,
  roleConstraints: values.role_constraints,
});

/** Astra's spelling of an id that is set and known. */
const knownId = (id: unknown): string | undefined =>
  typeof id === "string" && id !== "" ? id.toLowerCase() : undefined;

async function change(
  planned: BindingValues,
  prior: BindingValues,
  context: ApplyContext<typeof schema>,
  options: UpdateOptions<typeof schema, RoleBinding> = { body },
): Promise<Partial<BindingValues>> {
  const { session } = context;
  if (canWrite(prior.role) && !canWrite(planned.role)) await noteAccessEnd(session, prior.user_id);
  const loss = prior.role === "owner" && planned.role !== "owner" ? demotion(prior.id) : null;
  const hiddenLabels = { ...options.hiddenLabels, [PARKED_LABEL]: null };
  const item = await applyLoss(session, loss, () =>
    store.update(planned, prior, context, { ...options, hiddenLabels }),
  );
  return store.toState(item, session);
}

function takeOver(
  vacant: RoleBinding,
  planned: BindingValues,
  context: ApplyContext<typeof schema>,
): Promise<Partial<BindingValues>> {
  const claim = randomUUID();
  const live = store.toState(vacant, context.session);
  // If the reply is lost, the claim tells the next run whether the write landed.
  context.checkpoint({ ...live, claim });
  return change(planned, { ...planned, ...live }, context, {
    always: true,
    hiddenLabels: { [CLAIM_LABEL]: claim },
    body(values, now) {
      if (isVacant(now) || claimOf(now) === claim) return body(values);
      throw new Refusal(
        "Someone else is giving this user a role",
        "Their change was not overwritten. Run plan again.",
      );
    },
  });
}

async function findToImport(key: string, api: AstraApi): Promise<RoleBinding[]> {
  const bindings = api.of(ROLE_BINDINGS);
  if (isUuid(key)) return [await findForImport(bindings, { field: "id" }, key)];
  const isGroup = /^[^@]*=/.test(key) && !/^[^,\s]+@[^,=\s]+$/.test(key);
  const { id } = await (isGroup
    ? findForImport(api.of(GROUPS), DN_KEY, key)
    : findForImport(api.of(USERS), EMAIL_KEY, key));
  return bindings.snapshot.list({ field: isGroup ? "groupID" : "userID", value: id });
}

export const roleBinding = astraResource({
  name: "astra_role_binding",
  description:
    "Gives a user or group a role. Destroying a local user's last binding leaves them with no access, and deletes them only with `delete_user`.",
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
  schema,
  identity: store.identity,

  validate(config) {
    requireExactlyOne(config, ["user_id", "group_id"]);
    if (config.delete_user === true && config.user_id === null)
      throw new Refusal("Invalid combination", "delete_user is only for a binding with user_id. Remove it.", [
        "delete_user",
      ]);
  },

  async plan({ prior, planned, replacing, changes }, context) {
    // Checked only when sent, so that whatever Astra already holds can be imported.
    if (planned.role_constraints !== UNKNOWN && (changes("role") || changes("role_constraints"))) {
      for (const entry of planned.role_constraints) if (entry !== UNKNOWN) checkConstraint(entry);
      if (ifKnown(planned.role_constraints)) checkConstrainable(planned.role, planned.role_constraints);
    }
    const role = ifKnown(planned.role);
    if (!prior) {
      await planGrant(
        { userId: knownId(planned.user_id), groupId: knownId(planned.group_id), role },
        replacing,
        context,
      );
    } else if (role && changes("role")) {
      if (prior.role === "owner") await planLoss(context.session, demotion(prior.id));
      if (canWrite(prior.role) && !canWrite(role)) await planAccessEnd(context, prior.user_id);
    }
  },

  async planDelete({ prior: { id, role, user_id, delete_user }, successor, refreshedBefore }, context) {
    const superseded = refreshedBefore || successor?.user_id === UNKNOWN;
    if (id)
      await planRemoval({ id, role, userId: knownId(user_id), deleteUser: delete_user, superseded }, context);
  },

  create(planned, context) {
    const { session } = context;
    const [userID, groupID] = [knownId(planned.user_id), knownId(planned.group_id)];
    const fields = { ...body(planned), userID, groupID, accountID: session.api.connection.accountId };
    return inTurn(session, userID ?? groupID ?? "", async () => {
      const vacant = userID && (await findVacant(session, userID));
      return vacant
        ? takeOver(vacant, planned, context)
        : store.toState(await store.create(planned, fields, context), session);
    });
  },

  read: store.read,
  update: change,

  async delete(prior, context) {
    const { session } = context;
    const [id, userId, groupId] = [
      await store.idOf(prior, session),
      knownId(prior.user_id),
      knownId(prior.group_id),
    ];
    await inTurn(session, userId ?? groupId ?? "", async () => {
      const live = id && (await session.api.of(ROLE_BINDINGS).get(id));
      if (!live || isSuperseded(prior.claim, live)) return;
      const user = userId && (await session.api.of(USERS).get(userId));
      if (!user || user.authProvider === "ldap")
        await noteLeaving(session, userId ? "userID" : "groupID", userId ?? groupId);
      if (user) await removeUserBinding(live, user, prior.delete_user, context);
      else await applyLoss(session, bindingLoss(id), () => store.delete(prior, context));
    });
  },

  async import(key, { session }) {
    const item = await exactlyOne(
      (await findToImport(key, session.api)).filter((it) => !isParked(it)),
      {
        noun: "role binding",
        wanted: quote(key),
        describe: ({ role }) => role,
        candidates: () => Promise.resolve([]),
        narrow: "Import one by its id:",
      },
    );
    return store.toState(item, session);
  },
});
