import { defaulted, optional, required, set, string, type Planned, type Values } from "../../plugin/schema";
import { requireExactlyOne } from "../../plugin/validate";
import { ifKnown, UNKNOWN } from "../../plugin/values";
import type { Body } from "../api/collection";
import { GROUPS, ROLE_BINDINGS, USERS, type RoleBinding } from "../api/kinds";
import { isUuid } from "../inputs/checks";
import { quote } from "../inputs/input-error";
import { checkConstrainable, checkConstraint, EVERYTHING, ROLES } from "../inputs/roles";
import { common, idTraits, orNull, orOmit } from "../lifecycle/attributes";
import { exactlyOne, findForImport } from "../lifecycle/find";
import { announceUserDeletion, deleteUserBinding } from "../lifecycle/last-binding";
import { applyLoss, planLoss } from "../lifecycle/owners";
import { Store } from "../lifecycle/store";
import { astraResource, type ApplyContext, type Context } from "../session";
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
};

type BindingValues = Values<typeof schema>;

export const bindingState = (item: RoleBinding): Partial<BindingValues> => ({
  role: item.role,
  user_id: orNull(item.userID),
  group_id: orNull(item.groupID),
  role_constraints: item.roleConstraints,
});

const store = new Store({
  type: "astra_role_binding",
  schema,
  kind: ROLE_BINDINGS,
  key: { field: "id" },
  name: (it) => `${it.role} for ${it.user_id ? `user ${it.user_id}` : `group ${it.group_id ?? ""}`}`,
  toState: bindingState,
});

const body = (values: BindingValues): Body => ({
  role: values.role,
  roleConstraints: values.role_constraints,
});

async function change(
  planned: BindingValues,
  prior: BindingValues,
  context: ApplyContext<typeof schema>,
): Promise<Partial<BindingValues>> {
  const loss = prior.role === "owner" && planned.role !== "owner" ? prior.id : null;
  const item = await applyLoss(context.session, loss, "Demoting this owner", () =>
    store.update(planned, prior, context, { body }),
  );
  return store.toState(item, context.session);
}

async function warnOfSecondBinding(
  { user_id: user, group_id: group }: Planned<typeof schema>,
  { session, warn }: Context,
): Promise<void> {
  const value = ifKnown(user ?? group);
  if (!value || !session.connected || session.api.hasWritten) return;
  const [existing] = await session.api
    .of(ROLE_BINDINGS)
    .snapshot.list({ field: user ? "userID" : "groupID", value });
  if (!existing) return;
  warn(
    "The principal already has a role binding",
    `Binding ${existing.id} gives it the role ${existing.role}, and the highest role wins. To change that binding instead of adding one, import it or use a moved block.`,
  );
}

export const roleBinding = astraResource({
  name: "astra_role_binding",
  description: "Gives a user or group a role. Astra deletes a local user along with their last binding.",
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

  validate(config) {
    requireExactlyOne(config, ["user_id", "group_id"]);
  },

  async plan({ prior, planned, replacing, changes }, context) {
    // Checked only when sent, so that whatever Astra already holds can be imported.
    if (planned.role_constraints !== UNKNOWN && (changes("role") || changes("role_constraints"))) {
      for (const entry of planned.role_constraints) if (entry !== UNKNOWN) checkConstraint(entry);
      if (ifKnown(planned.role_constraints)) checkConstrainable(planned.role, planned.role_constraints);
    }
    if (!prior) {
      context.note.successorFor = ifKnown(planned.user_id)?.toLowerCase();
      if (!replacing) await warnOfSecondBinding(planned, context);
    } else if (prior.role === "owner" && planned.role !== UNKNOWN && changes("role")) {
      await planLoss(context.session, prior.id, "Demoting this owner");
    }
  },

  async planDelete({ id, role, user_id: userId }, context) {
    if (role === "owner") await planLoss(context.session, id, "Deleting this owner binding");
    if (id && userId && context.session.connected)
      await announceUserDeletion({ id, userId: userId.toLowerCase() }, context);
  },

  async create(planned, context) {
    const { api, sparedBindings } = context.session;
    const spared = sparedBindings.get(planned.user_id?.toLowerCase() ?? "");
    if (spared) {
      sparedBindings.delete(planned.user_id?.toLowerCase() ?? "");
      const live = store.toState(await api.of(ROLE_BINDINGS).require(spared, spared), context.session);
      context.checkpoint(live);
      return change(planned, { ...planned, ...live }, context);
    }
    const subject = {
      userID: orOmit(planned.user_id?.toLowerCase()),
      groupID: orOmit(planned.group_id?.toLowerCase()),
    };
    const item = await store.create(
      planned,
      { ...body(planned), ...subject, accountID: api.connection.accountId },
      context,
    );
    return store.toState(item, context.session);
  },

  read: store.read,
  update: change,

  async delete(prior, context) {
    const { session, note } = context;
    const id = await store.idOf(prior, session);
    if (!id) return;
    const remove = (): Promise<void> =>
      applyLoss(session, id, "Deleting this owner binding", () => store.delete(prior, context));
    await (prior.user_id
      ? deleteUserBinding({ id, userId: prior.user_id.toLowerCase() }, note, session, remove)
      : remove());
  },

  async import(key, context) {
    if (isUuid(key)) return store.import(key, context);
    const { api } = context.session;
    const isGroup = /^[^@]*=/.test(key) && !/^[^,\s]+@[^,=\s]+$/.test(key);
    const { id } = await (isGroup
      ? findForImport(api.of(GROUPS), DN_KEY, key)
      : findForImport(api.of(USERS), EMAIL_KEY, key));
    const bindings = await api
      .of(ROLE_BINDINGS)
      .snapshot.list({ field: isGroup ? "groupID" : "userID", value: id });
    const item = await exactlyOne(bindings, {
      noun: "role binding",
      wanted: quote(key),
      describe: ({ role }) => role,
      candidates: () => Promise.resolve([]),
      narrow: "Import one by its id:",
    });
    return store.toState(item, context.session);
  },
});
