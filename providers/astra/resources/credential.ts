import { Refusal } from "../../plugin/diagnostics";
import { computed, required, string, type Values } from "../../plugin/schema";
import { requireExactlyOne } from "../../plugin/validate";
import { ifKnown, UNKNOWN } from "../../plugin/values";
import { CREDENTIALS, type Credential } from "../api/wire/credentials";
import { USERS } from "../api/wire/identity";
import { checkLength } from "../inputs/checks";
import { AbsentInputError, InputError, quote } from "../inputs/input-error";
import { common } from "../store/attributes";
import { CONTENT_NAMES, contents, KEY_TYPES, readKeyStore, type Contents } from "../store/key-store";
import { isPassword } from "../store/password";
import { placeholderContents } from "../store/placeholders";
import { IMPORTED, isImported, planSecrets, requireSecrets } from "../store/secret";
import { Store } from "../store/store";
import { astraResource } from "./define";

const schema = {
  ...common,
  name: required(string, "The name shown in Astra.", { check: checkLength(1, 127) }),
  ...contents,
  key_type: computed(string, "`generic`, `kubeconfig` or `s3`. Another type replaces the credential.", {
    forcesReplacement: true,
  }),
  kubeconfig_fingerprint: computed(
    string,
    "SHA-256 of the uploaded kubeconfig. When the source no longer matches, it is sent again.",
  ),
};

const credentialState = (item: Credential): Partial<Values<typeof schema>> => ({
  name: item.name,
  key_type: item.keyType || "generic",
});

const store = new Store({
  type: "astra_credential",
  schema,
  kind: CREDENTIALS,
  key: { field: "name" },
  name: (it) => it.name,
  toState: credentialState,
});

/** NetApp's own clients mark a cloud account's credential this way. */
const SERVICE_ACCOUNT = { name: "astra.netapp.io/labels/read-only/credType", value: "service-account" };

/** The fingerprint of what a kubeconfig's source holds now. One that is absent here has none. */
async function currentFingerprint({ kubeconfig }: Partial<Contents>): Promise<string | null> {
  try {
    return kubeconfig ? (await readKeyStore({ kubeconfig })).fingerprint : null;
  } catch (error) {
    if (error instanceof AbsentInputError) return null;
    throw error;
  }
}

async function requireEditedKubeconfig(given: Partial<Contents>, uploaded: string | null): Promise<void> {
  if ((await readKeyStore(given)).fingerprint !== uploaded) return;
  throw new InputError(
    "The planned kubeconfig is missing",
    "The plan saw an edited kubeconfig, but its source now holds the one that Astra already has. Supply the edited one, or plan again.",
  );
}

export const credential = astraResource({
  name: "astra_credential",
  description:
    "A secret that Astra uses to reach something else. Set exactly one of `ldap_bind`, `kubeconfig`, `s3` and `generic`. Astra needs the secret again with every change, and never reveals it, so a change made outside cannot be detected.",
  example: `resource "astra_credential" "example" {
  name       = "production"
  kubeconfig = { source = { file = "prod.yaml" }, context = "admin" }
}`,
  importKey: { description: "its id or name", example: "production" },
  schema,
  identity: store.identity,

  catalog: store.catalogEntry({
    namedBy: ["name"],
    // A password is part of its user.
    astrasOwn(inventory) {
      const users = new Set(inventory.all(USERS).map(({ id }) => id));
      return (item) => isPassword(item) && users.has(item.name);
    },
    unmanaged: "drift",
    export: { props: { bind_dn: "dn" }, values: placeholderContents },
  }),

  validate(config) {
    requireExactlyOne(config, CONTENT_NAMES);
  },

  async plan(proposal, context) {
    const { prior, planned, changes, refreshNote } = proposal;
    planSecrets(proposal, CONTENT_NAMES);
    const sends = (["name", "labels", ...CONTENT_NAMES] as const).some(changes);
    const [name, another] = CONTENT_NAMES.filter((candidate) => planned[candidate] !== null);
    if (!name) return;
    if (isImported(planned[name])) {
      if (!sends) return;
      throw new Refusal(
        "The secret is needed for this change",
        `Astra needs the secret with every change of ${quote(prior?.name ?? "")}, which was imported without it. Check the configured values, then set version = 1 on the secret to send them.`,
      );
    }

    planned.key_type = another ? UNKNOWN : KEY_TYPES[name];
    const given = ifKnown({ [name]: planned[name] }) as Partial<Contents> | undefined;
    const mayBeKubeconfig = planned.kubeconfig !== null;
    if (sends) {
      planned.kubeconfig_fingerprint = mayBeKubeconfig ? UNKNOWN : null;
      if (given) await requireSecrets([name], context, () => readKeyStore(given));
    } else if (given && prior && refreshNote.kubeconfigEdited) {
      planned.kubeconfig_fingerprint = UNKNOWN;
      await requireSecrets([name], context, () =>
        requireEditedKubeconfig(given, prior.kubeconfig_fingerprint),
      );
    } else if (given) {
      // Where no refresh saw the edit, a known value makes Terraform stop an apply that lacks it.
      planned.kubeconfig_fingerprint = (await currentFingerprint(given)) ?? planned.kubeconfig_fingerprint;
    }
  },

  async create(planned, context) {
    const { keyStore, fingerprint } = await readKeyStore(planned);
    const labels =
      planned.generic && Object.keys(planned.generic).join() === "base64" ? [SERVICE_ACCOUNT] : [];
    const item = await store.create(
      planned,
      { name: planned.name, keyType: planned.key_type, keyStore, metadata: { labels } },
      context,
    );
    return { ...store.toState(item, context.session), kubeconfig_fingerprint: fingerprint };
  },

  async read(prior, context) {
    const { refreshNote, session } = context;
    if (refreshNote && !session.forReport && !isImported(prior.kubeconfig)) {
      // Apply plans again, and without this note would take an absent source for an unchanged one.
      const now = await currentFingerprint(prior).catch(() => null);
      if (now && now !== prior.kubeconfig_fingerprint) refreshNote.kubeconfigEdited = true;
    }
    return store.read(prior, context);
  },

  async update(planned, prior, context) {
    const { keyStore, fingerprint } = await readKeyStore(planned);
    const item = await store.update(planned, prior, context, {
      always: true,
      body: ({ name }) => ({ name, keyStore }),
    });
    return { ...store.toState(item, context.session), kubeconfig_fingerprint: fingerprint };
  },

  delete: store.delete,

  async import(key, context) {
    const state = await store.import(key, context);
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
