import { inferred, required, string, type Values } from "../../plugin/schema";
import { UNKNOWN } from "../../plugin/values";
import { GROUPS } from "../api/wire/identity";
import { common, orNull } from "../core/attributes";
import { astraResource } from "../core/define/resource";
import { requireOnlyNamed } from "../core/guards/cascade";
import { switchedBy } from "../core/guards/restored-access";
import { identifyBy } from "../core/recognition";
import { Store } from "../core/store/store";
import { checkLength } from "../inputs/checks";
import { dnKey, dnTraits, firstCommonName, sameDn, sameIgnoringCase } from "../inputs/dn";
import {
  followLdapReset,
  importedLdapSettingId,
  ldapPrincipal,
  ldapSettingIdIn,
  planLdapDeletion,
  prepareLdapDeletion,
} from "./ldap/principal";
import { warnIfNotInDirectory } from "./ldap/planned-directory";
import { isResetPlanned } from "./ldap/reset";
import { bindingsBy } from "./principals/cascades";
import { DN_KEY } from "./principals/find";
import { applyLoss, planLoss, type Loss } from "./principals/owners";

const schema = {
  ...common,
  ...ldapPrincipal,
  auth_id: required(string, "The group's DN in the directory.", dnTraits),
  name: inferred(string, "The name shown in Astra. The default is the DN's first CN.", {
    check: checkLength(1, 2048),
  }),
};

const defaultGroupName = (dn: string): string => firstCommonName(dn) ?? dn;

const store = new Store({
  type: "astra_group",
  schema,
  kind: GROUPS,
  identify: identifyBy(["auth_id"], dnKey),
  unique: {
    attribute: "auth_id",
    field: "authID",
    mayBeDictated: true,
    mayBeFreed: (_, { session }) => isResetPlanned(session),
  },
  key: DN_KEY,
  name: (it) => it.auth_id,
  toState: (item) => ({ auth_id: item.authID, name: item.name }),
  body: (values) => ({
    authProvider: "ldap",
    authID: values.auth_id,
    name: values.name,
  }),
});

const loss = (verb: string, { id, auth_id: dn }: Values<typeof schema>): Loss => ({
  id,
  change: `${verb} ${dn}`,
});

const cascades = [bindingsBy("groupID")];

export const group = astraResource({
  ...store.plainResource,
  description:
    "An LDAP group whose members can be given a role. Deleting one also deletes its role bindings.",
  example: `resource "astra_group" "example" {
  auth_id = "CN=Engineering,OU=groups,DC=example,DC=com"
}`,
  importKey: { description: "its id or DN", example: "CN=Engineering,OU=groups,DC=example,DC=com" },

  catalog: store.catalogEntry({
    namedBy: ["auth_id"],
    references: { ldap_setting_id: "astra_ldap_setting" },
    meanings: { access: ["auth_id"], neutral: ["name", "ldap_setting_id"], givesBack: switchedBy() },
    cascades,
    unmanaged: "drift",
    export: {
      lookup: true,

      label: ({ name }) => name,
      compare: (left, right) => left.name.localeCompare(right.name, "en"),
      values: ({ name, authID }, { inventory }) => ({
        // Astra lower-cases the DN, so only a stated name keeps its case if the group is ever created again.
        name: name === defaultGroupName(authID) ? null : orNull(name),
        ldap_setting_id: ldapSettingIdIn(inventory),
      }),
    },
  }),

  async plan(proposal, context) {
    const { config, prior, planned, replacing, changes } = proposal;
    const { session } = context;
    if (!replacing && changes("auth_id")) await warnIfNotInDirectory("group", planned.auth_id, context);
    followLdapReset(proposal, session);
    if (config.name === null) {
      const name = typeof config.auth_id === "string" ? defaultGroupName(config.auth_id) : UNKNOWN;
      planned.name =
        name !== UNKNOWN && prior?.name && sameIgnoringCase(prior.name, name) ? prior.name : name;
    }
    if (prior && planned.auth_id !== UNKNOWN && changes("auth_id"))
      await planLoss(session, loss("Changing the DN of", prior));
  },

  planDelete(deletion, context) {
    planLdapDeletion(deletion, context);
    return planLoss(context.session, loss("Deleting", deletion.prior));
  },

  update(planned, prior, context) {
    const lost = sameDn(prior.auth_id, planned.auth_id) ? null : loss("Changing the DN of", prior);
    return applyLoss(
      context.session,
      lost,
      () => store.update(planned, prior, context),
      () => store.update(prior, planned, context),
    );
  },
  delete: store.deleteWith(async ({ id, name }, context, prior) => {
    await requireOnlyNamed({ noun: GROUPS.noun, cascades }, { id, name }, context);
    await prepareLdapDeletion(context, "groupID", id);
    await applyLoss(context.session, loss("Deleting", prior), () => store.delete(prior, context));
  }),
  async import(key, context) {
    return {
      ...(await store.import(key, context)),
      ldap_setting_id: await importedLdapSettingId(context.session),
    };
  },
});
