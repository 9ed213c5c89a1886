import { Refusal } from "../../plugin/diagnostics";
import { sameMeaning } from "../../plugin/equality";
import {
  bool,
  computed,
  defaulted,
  inferred,
  optional,
  required,
  string,
  type Values,
} from "../../plugin/schema";
import { ifKnown } from "../../plugin/values";
import type { Body } from "../api/collection";
import { USERS, type User } from "../api/kinds";
import { noteAccessEnd, planAccessEnd } from "../guards/caller";
import { applyLoss, planLoss, type Loss } from "../guards/owners";
import { noteNewUser } from "../guards/parking";
import { checkEmail, checkLength } from "../inputs/checks";
import { checkDn, foldCase, sameDn, sameIgnoringCase } from "../inputs/dn";
import { noteLeaving } from "../ldap/casualties";
import { common, orNull, orOmit, wireFlag } from "../lifecycle/attributes";
import { followLdapReset, importedLdapSettingId, ldapPrincipal } from "../lifecycle/ldap-principal";
import { findPassword, setPassword } from "../lifecycle/password";
import { addressToState, addressToWire, postalAddress } from "../lifecycle/postal-address";
import {
  checkSecret,
  IMPORTED,
  planSecrets,
  readSecret,
  requireSecrets,
  secret,
  type Secret,
} from "../lifecycle/secret";
import { Store } from "../lifecycle/store";
import { astraResource } from "./define";

const short = { check: checkLength(0, 63) };

const schema = {
  ...common,
  ...ldapPrincipal,
  email: required(string, "The login name, unique in the account.", {
    check: checkEmail,
    equals: sameIgnoringCase,
  }),
  first_name: optional(string, "The given name.", short),
  last_name: optional(string, "The family name.", short),
  company_name: optional(string, "The company.", short),
  phone: optional(string, "A phone number."),
  postal_address: optional(postalAddress, "A postal address."),
  auth_provider: defaulted(
    string,
    "local",
    "Who checks the login. `cloud-central` is for the hosted service.",
    {
      oneOf: ["local", "ldap", "cloud-central"],
      forcesReplacement: true,
    },
  ),
  auth_id: inferred(string, "An LDAP user's DN. Changing it replaces the user.", {
    check: checkDn,
    equals: sameDn,
  }),
  enabled: defaulted(bool, true, "Whether the user can log in."),
  password: inferred(secret, "A local user's password. Removing this leaves the current one in place.", {
    check: checkSecret,
  }),
  require_password_change: defaulted(
    bool,
    false,
    "Makes the user choose a new password at login. Sent with each new password.",
  ),
  state: computed(string, "`active`, `pending` or `suspended`.", { changesWith: ["enabled"] }),
};

type UserValues = Values<typeof schema>;

export const userState = (item: User): Partial<UserValues> => ({
  email: item.email,
  first_name: orNull(item.firstName),
  last_name: orNull(item.lastName),
  company_name: orNull(item.companyName),
  phone: orNull(item.phone),
  postal_address: addressToState(item.postalAddress),
  auth_provider: item.authProvider || "local",
  // Astra may return no DN even if it was given one.
  ...(item.authProvider === "ldap" && item.authID ? { auth_id: item.authID } : {}),
  enabled: item.isEnabled,
  state: item.state,
});

export const EMAIL_KEY = { field: "email", equals: sameIgnoringCase, unique: true } as const;

const store = new Store({
  type: "astra_user",
  schema,
  kind: USERS,
  key: EMAIL_KEY,
  name: (it) => it.email,
  toState: userState,
});

const profile = (values: UserValues): Body => ({
  email: values.email,
  firstName: values.first_name ?? "",
  lastName: values.last_name ?? "",
  companyName: orOmit(values.company_name),
  phone: orOmit(values.phone),
  postalAddress: values.postal_address ? addressToWire(values.postal_address) : undefined,
});

const editable = {
  body: (values: UserValues): Body => ({ ...profile(values), isEnabled: wireFlag(values.enabled) }),
};

const readPassword = (password: Secret): string => readSecret(password, "the user's password");

const loss = (verb: string, { id, email }: UserValues): Loss => ({ id, change: `${verb} ${email}` });

export const user = astraResource({
  name: "astra_user",
  description: "A local or LDAP user. Deleting one also deletes their role bindings, password and tokens.",
  example: `resource "astra_user" "example" {
  email      = "jo@example.com"
  first_name = "Jo"
  password   = { env = "JO_PASSWORD", version = 1 }
}`,
  importKey: { description: "its id or email", example: "jo@example.com" },
  schema,
  identity: { ...store.identity, unique: { attribute: "email", key: foldCase } },

  validate(config) {
    const provider = ifKnown(config.auth_provider ?? "local");
    for (const [name, needs] of [
      ["password", "local"],
      ["auth_id", "ldap"],
      ["ldap_setting_id", "ldap"],
    ] as const) {
      if (!provider || provider === needs || !ifKnown(config[name])) continue;
      const detail = `${name} is only for users with auth_provider "${needs}", and this one has "${provider}". Change either.`;
      throw new Refusal("Invalid combination", detail, name === "password" ? undefined : [name]);
    }
  },

  async plan(proposal, context) {
    const { config, prior, planned, changes } = proposal;
    planSecrets(proposal, ["password"]);
    followLdapReset(proposal, context.session);
    if (!prior && planned.auth_provider !== "ldap") planned.auth_id = config.auth_id;
    if (prior?.auth_id && changes("auth_id")) proposal.requireReplacement("auth_id");

    const password = changes("password") && ifKnown(planned.password);
    if (password) await requireSecrets(["password"], context, () => readPassword(password));
    if (prior && planned.password && changes("require_password_change") && !changes("password")) {
      const detail =
        "Astra takes this flag only with a new password. It applies when the password's version next changes.";
      context.warn("require_password_change has no effect yet", detail, ["require_password_change"]);
    }
    if (prior?.enabled && planned.enabled === false) {
      await planLoss(context.session, loss("Disabling", prior));
      await planAccessEnd(context, prior.id);
    }
  },

  async planDelete({ prior }, context) {
    await planLoss(context.session, loss("Deleting", prior));
    await planAccessEnd(context, prior.id);
  },

  async create(planned, context) {
    const password = planned.password && readPassword(planned.password);
    const body = {
      ...profile(planned),
      authProvider: planned.auth_provider,
      authID: orOmit(planned.auth_id),
    };
    let item = await store.create(planned, body, context);
    noteNewUser(context.session, item.id);
    // Users start enabled. Disable first, so that the password never works.
    if (!planned.enabled)
      item = await store.update(planned, { ...planned, id: item.id, enabled: true }, context, editable);
    const mustChange = planned.require_password_change;
    if (password) await setPassword(context.session.api, { user: item, password, mustChange, isFirst: true });
    return store.toState(item, context.session);
  },

  read: store.read,

  async update(planned, prior, context) {
    const { session } = context;
    const changed = !sameMeaning(schema.password, prior.password, planned.password);
    const password = changed && planned.password && readPassword(planned.password);
    const lost = prior.enabled && !planned.enabled ? loss("Disabling", prior) : null;
    if (lost) await noteAccessEnd(session, prior.id);
    const item = await applyLoss(session, lost, () => store.update(planned, prior, context, editable));
    const mustChange = planned.require_password_change;
    if (password) await setPassword(session.api, { user: item, password, mustChange, isFirst: false });
    return store.toState(item, session);
  },

  async delete(prior, context) {
    const { session } = context;
    const id = await store.idOf(prior, session);
    if (prior.auth_provider === "ldap") await noteLeaving(session, "userID", id);
    await noteAccessEnd(session, id ?? null);
    await applyLoss(session, loss("Deleting", prior), () => store.delete(prior, context));
  },

  async import(key, { session }) {
    const item = await store.find(key, session);
    const state = store.toState(item, session);
    if (item.authProvider === "ldap")
      return { ...state, ldap_setting_id: await importedLdapSettingId(session) };
    return { ...state, password: (await findPassword(session.api, item.id)) ? IMPORTED : null };
  },
});
