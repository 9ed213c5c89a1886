import { Refusal } from "../../../plugin/diagnostics";
import { bool, computed, required, string, type Values } from "../../../plugin/schema";
import { requireExactlyOne } from "../../../plugin/validate";
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import { CREDENTIAL_USERS } from "../../api/use-rules";
import { CREDENTIALS, isPassword } from "../../api/wire/credentials";
import { USERS } from "../../api/wire/identity";
import { labelOf, PARKED_CREDENTIAL_LABEL } from "../../api/wire/labels";
import { CLUSTERS } from "../../api/wire/topology";
import { common } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { deleteOnceUnused, planEndOfUse } from "../../core/guards/in-use";
import { identifyBy } from "../../core/recognition";
import { IMPORTED, isImported, planSecrets, requireSecrets } from "../../core/secret";
import type { Context, Session } from "../../core/session";
import { alreadyParked, findForImport } from "../../core/store/find";
import { Store } from "../../core/store/store";
import { checkLength } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";
import { CONTENT_NAMES, contents, KEY_TYPES, readKeyStore, type Contents } from "./key-store";
import {
  clusterNamed,
  kubeconfigFacts,
  kubeconfigNameOf,
  kubeconfigState,
  noteKubeconfigEdit,
  planKubeconfig,
} from "./kubeconfig";
import { isCloudKubeconfig, toolkitLabels } from "./labels";
import { placeholderContents } from "./placeholders";
import { noteContents, noteServerOrSwitch } from "./planned";
import { warnOfUnsentSecret } from "./unsent";

const schema = {
  ...common,
  name: required(string, "The name shown in Astra.", { check: checkLength(1, 127) }),
  ...contents,
  key_type: computed(string, "`generic`, `kubeconfig` or `s3`. Another type replaces the credential.", {
    forcesReplacement: true,
  }),
  valid: computed(bool, "False if the credential is marked invalid in Astra."),
  ...kubeconfigFacts,
};

const store = new Store({
  type: "astra_credential",
  schema,
  kind: CREDENTIALS,
  identify: identifyBy(["name", "key_type"]),
  toState: (item) => ({
    name: item.name,
    key_type: item.keyType || "generic",
    valid: item.valid,
  }),
  body: ({ name }) => ({ name }),
});

/** Release 0.2.0 could not label a credential that it parked, so it labelled whatever used the credential. */
async function requireNoParkedTwin(name: string, { api }: Session): Promise<void> {
  for (const { id } of await api.of(CREDENTIALS).recent.list({ field: "name", value: name }))
    for (const kind of CREDENTIAL_USERS) {
      const users = await api.of(kind).recent.list({ field: "credentialID", value: id });
      if (users.some((it) => labelOf(it, PARKED_CREDENTIAL_LABEL) === id))
        throw alreadyParked(`the credential ${name}`, id);
    }
}

function noteServer({ id, kubeconfig_server: server }: Values<typeof schema>, context: Context): void {
  if (id && server) noteServerOrSwitch({ id, server }, context);
}

export const credential = astraResource({
  ...store.plainResource,
  description:
    "A secret that Astra uses to reach something else. Set exactly one of `ldap_bind`, `kubeconfig`, `s3` and `generic`. Astra needs the secret again with every change, and never reveals it, so a change made outside cannot be detected.",
  example: `resource "astra_credential" "example" {
  name       = "production"
  kubeconfig = { source = { file = "kubeconfigs/prod.yaml" }, context = "admin" }
}`,
  importKey: {
    description: "its id or name, or `cluster:CLUSTER` with the id or name of the cluster that uses it",
    example: "production",
  },

  catalog: store.catalogEntry({
    // A password is managed through its user, and Astra makes the kubeconfigs of a public cloud's clusters by itself.
    astrasOwn: (item, inventory) =>
      (isPassword(item) && inventory.get(USERS, item.name) !== undefined) ||
      isCloudKubeconfig(item, inventory),
    meanings: { trust: [...CONTENT_NAMES, "kubeconfig_server", "kubeconfig_fingerprint"], neutral: ["name"] },
    unmanaged: "drift",
    problemOf: ({ valid }) => (valid === false ? "is marked invalid" : undefined),
    export: { values: placeholderContents },
  }),

  guess: async (planned, context) =>
    (await clusterNamed(context.session.api, await kubeconfigNameOf(planned, context)))?.credentialID,
  matchingHintsOf: async ({ config }, context) => ({
    kubeconfigName: await kubeconfigNameOf(config, context),
  }),
  validate(config) {
    // An import cannot tell a bind credential from another generic one, so generated configuration has both.
    requireExactlyOne(
      isImported(config.generic) && config.ldap_bind ? { ...config, generic: null } : config,
      CONTENT_NAMES,
    );
  },

  async plan(proposal, context) {
    const { config, prior, planned, replacing, changes } = proposal;
    const { session } = context;
    if (!prior && !replacing && session.connected && !session.hasWritten && planned.name !== UNKNOWN)
      await requireNoParkedTwin(planned.name, session);
    if (prior) noteServer(prior, context);
    planSecrets(proposal, CONTENT_NAMES);
    const sends = (["name", "labels", ...CONTENT_NAMES] as const).some(changes);
    const [name, another] = CONTENT_NAMES.filter((candidate) => planned[candidate] !== null);
    if (!name) return;
    if (prior && isImported(planned[name])) {
      noteContents(session, prior.id, { isUnsent: true });
      for (const it of CONTENT_NAMES)
        if (config[it] !== null) warnOfUnsentSecret(prior.name, it, config[it], context);
      // The constructs choose a name by themselves, which must not stand in the way of an import.
      if (changes("name") && planned.name !== UNKNOWN) {
        context.warn(
          `The credential ${prior.name} keeps its name for now`,
          "Astra needs the secret with every change, and it was imported without that. To rename it, set version = 1 on the secret.",
        );
        planned.name = prior.name;
      }
      if (!(["name", "labels"] as const).some(changes)) return;
      throw new Refusal(
        "The secret is needed for this change",
        `Astra needs the secret with every change of ${quote(prior.name)}, which was imported without it. Check the configured values, then set version = 1 on the secret to send them.`,
      );
    }

    if (prior && isImported(prior[name]) && !session.hasWritten)
      context.warn(
        `The secret of the credential ${prior.name} will be replaced`,
        "It was imported, and Astra does not reveal it. This plan sends the one in your code, because that has a version. To keep Astra's, remove the version.",
      );
    planned.key_type = another ? UNKNOWN : KEY_TYPES[name];
    const given = ifKnown({ [name]: planned[name] }) as Partial<Contents> | undefined;
    if (prior) noteContents(session, prior.id, { bindDn: given?.ldap_bind?.bind_dn });
    if (sends && given) await requireSecrets([name], context, () => readKeyStore(given), given);
    await planKubeconfig(proposal, sends, context);
  },

  planDelete: ({ prior }, context) => noteServer(prior, context),
  planCascade: (deletion, context) => planEndOfUse(CREDENTIALS.noun, deletion, context),

  async create(planned, context) {
    const { keyStore, kubeconfig } = await readKeyStore(planned);
    const labels = toolkitLabels(planned.key_type ?? "", keyStore);
    const created = await store.create(planned, context, {
      keyType: planned.key_type,
      keyStore,
      metadata: { labels },
    });
    return { ...created, ...kubeconfigState(kubeconfig) };
  },
  async read(prior, context) {
    await noteKubeconfigEdit(prior, context);
    return store.read(prior, context);
  },

  async update(planned, prior, context) {
    const { keyStore, kubeconfig } = await readKeyStore(planned);
    const updated = await store.update(planned, prior, context, {
      always: true,
      body: ({ name }) => ({ name, keyStore }),
    });
    return { ...updated, ...kubeconfigState(kubeconfig) };
  },
  delete: store.deleteWith((it, context) => deleteOnceUnused({ kind: CREDENTIALS, ...it }, context)),
  async import(key, context) {
    const clusterKey = /^cluster:(.+)/s.exec(key)?.[1];
    const cluster =
      clusterKey && (await findForImport(context.session.api.of(CLUSTERS), { field: "name" }, clusterKey));
    const state = await store.import(cluster ? cluster.credentialID : key, context);
    // A bind credential cannot be told from any other generic one, so either form is accepted.
    const forms = CONTENT_NAMES.filter((name) => KEY_TYPES[name] === state.key_type);
    if (forms.length === 0) {
      throw new Refusal(
        "This credential cannot be imported",
        `${quote(key)} has the key type ${state.key_type ?? ""}. Only generic, kubeconfig and s3 credentials can be managed; a password belongs to its astra_user.`,
      );
    }
    return { ...state, ...Object.fromEntries(forms.map((name) => [name, IMPORTED])) };
  },
});
