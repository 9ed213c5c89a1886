import { randomUUID } from "node:crypto";
import type { Proposal } from "../../../plugin/definitions";
import { Refusal } from "../../../plugin/diagnostics";
import { bool, computed, defaulted, inferred, required, string, type Values } from "../../../plugin/schema";
import { ifKnown } from "../../../plugin/values";
import { ROLE_BINDINGS, USERS, type User } from "../../api/wire/identity";
import { SEEDED_LABEL, WRITE_ID_LABEL } from "../../api/wire/labels";
import { common, orOmit, wireFlag } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { requireOnlyNamed } from "../../core/guards/cascade";
import { identifyBy } from "../../core/recognition";
import { IMPORTED } from "../../core/secret";
import type { ApplyContext, Context } from "../../core/session";
import { Store } from "../../core/store/store";
import { dnTraits, foldCase, sameIgnoringCase } from "../../inputs/dn";
import { checkEmail, checkEmailShape } from "../../inputs/email";
import {
  followLdapReset,
  importedLdapSettingId,
  ldapPrincipal,
  planLdapDeletion,
  prepareLdapDeletion,
} from "../ldap/principal";
import { warnIfNotInDirectory } from "../ldap/planned-directory";
import { isResetPlanned } from "../ldap/reset";
import { EMAIL_KEY } from "../principals/find";
import { emailsWrittenIn } from "../role-binding/names";
import { noteNewUser } from "../role-binding/parking";
import { userDeclaration } from "./catalog";
import { planPasswordOrSeed, validateSeed } from "./first-password";
import { applyUserLoss, planUserLoss } from "./loss";
import { findPassword } from "./password";
import { passwordAttributes, preparePassword, seedOf } from "./password-attributes";
import { profile, profileToState, profileToWire } from "./profile";
import { findToTakeOver, planTakeOver, requireNotEnabling, takeOverAttributes } from "./take-over";

const schema = {
  ...common,
  ...ldapPrincipal,
  email: required(string, "The login name, unique in the account.", {
    check: checkEmailShape,
    checkSent: checkEmail,
    equals: sameIgnoringCase,
  }),
  ...profile,
  auth_provider: defaulted(
    string,
    "local",
    "Who checks the login. `cloud-central` is for the hosted service.",
    {
      oneOf: ["local", "ldap", "cloud-central"],
      forcesReplacement: true,
    },
  ),
  auth_id: inferred(string, "An LDAP user's DN.", { ...dnTraits, forcesReplacement: "once set" }),
  enabled: defaulted(bool, true, "Whether the user can log in."),
  ...passwordAttributes,
  ...takeOverAttributes,
  state: computed(string, "`active`, `pending` or `suspended`.", { changesWith: ["enabled"] }),
};

const store = new Store({
  type: "astra_user",
  schema,
  kind: USERS,
  identify: identifyBy(["email"], foldCase),
  unique: {
    attribute: "email",
    field: "email",
    mayBeDictated: true,
    mayBeFreed: async (proposal, { session }) =>
      isResetPlanned(session) || (await findToTakeOver(proposal, session)) !== undefined,
  },
  key: EMAIL_KEY,
  name: (it) => it.email,
  toState: (item) => ({
    email: item.email,
    ...profileToState(item),
    auth_provider: item.authProvider || "local",
    // Astra may return no DN even if it was given one.
    ...(item.authProvider === "ldap" && item.authID ? { auth_id: item.authID } : {}),
    enabled: item.isEnabled,
    state: item.state,
  }),
  body: (it, live) => ({
    email: it.email,
    ...profileToWire(it, live),
    ...(live
      ? { isEnabled: wireFlag(it.enabled) }
      : { authProvider: it.auth_provider, authID: orOmit(it.auth_id) }),
  }),
});

const catalog = store.catalogEntry(userDeclaration);

async function takeOver(
  id: string,
  planned: Values<typeof schema>,
  context: ApplyContext<typeof schema>,
): Promise<User> {
  const live = await context.session.api.of(USERS).require(id, planned.email);
  requireNotEnabling(live, planned.enabled);
  const hiddenLabels = { [WRITE_ID_LABEL]: randomUUID() };
  return store.overwrite(live, planned, context, { always: true, hiddenLabels });
}

function warnOfNewEmail(
  { prior, planned, changes, isReplaced }: Proposal<typeof schema>,
  { session, warn }: Context,
): void {
  const email = ifKnown(planned.email);
  if (!prior || !email || !changes("email") || isReplaced() || session.hasWritten) return;
  warn(
    `The user ${prior.email} becomes ${email}`,
    'They keep their password, API tokens and role. If this is another person, do not apply. Give the new person an id of their own: another key or "id" column in a people file, or else a new construct id or address. The plan then deletes one user and creates the other.',
  );
}

const NEEDS_PROVIDER = [
  ["password", "local"],
  ["first_password_seed", "local"],
  ["auth_id", "ldap"],
  ["ldap_setting_id", "ldap"],
] as const;

export const user = astraResource({
  ...store.plainResource,
  description: "A local or LDAP user. Deleting one also deletes their role bindings, password and tokens.",
  example: `resource "astra_user" "example" {
  email      = "jo@example.com"
  first_name = "Jo"
  password   = { env = "JO_PASSWORD", version = 1 }
}`,
  importKey: { description: "its id or email", example: "jo@example.com" },

  catalog,

  validate(config) {
    const provider = ifKnown(config.auth_provider ?? "local");
    for (const [name, needs] of NEEDS_PROVIDER) {
      if (!provider || provider === needs || !ifKnown(config[name])) continue;
      const detail = `${name} is only for users with auth_provider "${needs}", and this one has "${provider}". Change either.`;
      throw new Refusal("Invalid combination", detail, needs === "local" ? undefined : [name]);
    }
    validateSeed(config);
  },

  async plan(proposal, context) {
    const { config, prior, planned, replacing, changes } = proposal;
    followLdapReset(proposal, context.session);
    if (!prior && planned.auth_provider !== "ldap") planned.auth_id = config.auth_id;
    if (planned.auth_provider === "ldap" && planned.enabled !== false && !replacing && changes("email"))
      await warnIfNotInDirectory("user", planned.email, context);
    await planTakeOver(proposal, context);
    await planPasswordOrSeed(proposal, context);
    warnOfNewEmail(proposal, context);
    if (prior?.enabled && planned.enabled === false) await planUserLoss("Disabling", prior, context);
  },

  planDelete(deletion, context) {
    planLdapDeletion(deletion, context);
    return planUserLoss("Deleting", deletion.prior, context);
  },

  async create(planned, outer) {
    // If the create fails halfway, state must not say that the user has a password.
    const context: typeof outer = {
      ...outer,
      checkpoint: (values) => outer.checkpoint(values && { ...values, password: null }),
    };
    const sendPassword = preparePassword(planned, null, context);
    const labels = seedOf(planned) ? [{ name: SEEDED_LABEL, value: "true" }] : [];
    let item = await (planned.takes_over
      ? takeOver(planned.takes_over, planned, context)
      : store.post(planned, context, { metadata: { labels } }));
    noteNewUser(context.session, item.id);
    emailsWrittenIn(context.session).set(item.id, item.email);
    // Astra creates every user enabled. Disabling comes before the password is set, so that the password never works.
    if (!planned.enabled && item.isEnabled)
      item = await store.put(planned, { ...planned, id: item.id, enabled: true }, context);
    await sendPassword(item);
    return store.toState(item, context.session);
  },

  async update(planned, prior, context) {
    const sendPassword = preparePassword(planned, prior, context);
    const write = (): Promise<User> => store.put(planned, prior, context);
    const item = await (prior.enabled && !planned.enabled
      ? applyUserLoss("Disabling", prior, context, write, { undo: () => store.put(prior, planned, context) })
      : write());
    emailsWrittenIn(context.session).set(item.id, item.email);
    await sendPassword(item);
    return store.toState(item, context.session);
  },

  delete: store.deleteWith(async ({ id, name }, context, prior) => {
    const going = await requireOnlyNamed(catalog, { id, name }, context);
    if (prior.auth_provider === "ldap") await prepareLdapDeletion(context, "userID", id);
    const mayBeOwner = going.some(({ child }) => child.kind === ROLE_BINDINGS);
    await applyUserLoss("Deleting", { ...prior, id }, context, () => store.delete(prior, context), {
      mayBeOwner,
    });
  }),

  async import(key, { session }) {
    const item = await store.find(key, session);
    const state = store.toState(item, session);
    if (item.authProvider === "ldap")
      return { ...state, ldap_setting_id: await importedLdapSettingId(session) };
    // Astra does not say where a password came from, so the code may name either source without a diff.
    const source = (await findPassword(session.api, item.id)) ? IMPORTED : null;
    return { ...state, password: source, first_password_seed: source };
  },
});
