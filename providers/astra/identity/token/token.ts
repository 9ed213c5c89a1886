import { Refusal } from "../../../plugin/diagnostics";
import { conceal } from "../../../plugin/log";
import { computed, number, optional, required, string, type Values } from "../../../plugin/schema";
import { ROLE_BINDINGS, TOKENS, USERS } from "../../api/wire/identity";
import { isEphemeral } from "../../api/wire/labels";
import { common, idTraits } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { switchedBy } from "../../core/guards/restored-access";
import { identifyBy } from "../../core/recognition";
import { requireSecrets } from "../../core/secret";
import type { ApplyContext, PlanContext } from "../../core/session";
import { findForImport, findPart } from "../../core/store/find";
import { Store } from "../../core/store/store";
import { checkLength } from "../../inputs/checks";
import { checkPath } from "../../inputs/files";
import { quote } from "../../inputs/input-error";
import { canWrite } from "../principals/caller";
import { EMAIL_KEY } from "../principals/find";
import { applyLoss, planLoss, type Loss } from "../principals/owners";
import { planEndOfToken, digestOf, createdIn, prepareEndOfToken, type TokenNote } from "./rotation";
import { checkValueFile, locateValueFile, planValueFile, requireOwnFile, writeValueFile } from "./value-file";

const schema = {
  ...common,
  user_id: required(string, "The user whom the token acts as.", { ...idTraits, forcesReplacement: true }),
  name: required(string, "The name shown in Astra.", { check: checkLength(1, 63) }),
  value_file: optional(
    string,
    "A file to write the value to, once, so that it stays out of state. Only the file's owner can read it.",
    { check: (path) => checkPath(path, "value_file"), forcesReplacement: true },
  ),
  version: optional(
    number,
    "Change this to rotate the token. Adding it to a token that has none changes nothing.",
    { forcesReplacement: "once set" },
  ),
  value_sha256: computed(string, "SHA-256 of the value, by which a run knows the token that it is using."),
  token: computed(
    string,
    "The token's value, which is stored in state. It is null with `value_file`, and after an import.",
    {
      sensitive: true,
    },
  ),
};

const store = new Store({
  type: "astra_token",
  schema,
  kind: TOKENS,
  identify: identifyBy(["user_id", "name"]),
  parentId: (it) => it.user_id,
  toState: ({ name, userID }) => ({ name, user_id: userID }),
  body: ({ name }) => ({ name }),
});

const loss = ({ id, name, user_id: holder }: Values<typeof schema>): Loss => ({
  id,
  holder,
  change: `Deleting the token ${name}`,
});

/** Nobody could ever use a token whose value was not saved, so this deletes the token if the write fails. */
async function saveOrDelete(
  path: string,
  created: Values<typeof schema>,
  context: ApplyContext<typeof schema>,
): Promise<void> {
  try {
    writeValueFile(path, created.token ?? "");
  } catch (error) {
    const cause = `${quote(locateValueFile(path))} could not be written (${(error as NodeJS.ErrnoException).code ?? "unknown error"}).`;
    const isDeleted = await store.delete(created, context).then(
      () => true,
      () => false,
    );
    if (isDeleted) context.checkpoint(null);
    const outcome = isDeleted
      ? "The new token was deleted again."
      : "The new token could not be deleted. It is in state, and the next apply replaces it.";
    throw new Refusal(
      "Cannot write the token's file",
      `${cause} ${outcome} Make sure that the file can be written, and apply again.`,
    );
  }
}

export const token = astraResource({
  ...store.plainResource,
  description:
    "An API token, which never expires. Astra reveals its value only once. Unless you set `value_file`, the value is kept in Terraform state.",
  example: `data "astra_user" "ci" {
  email = "ci@example.com"
}

resource "astra_token" "example" {
  user_id    = data.astra_user.ci.id
  name       = "nightly-drift"
  value_file = "nightly-drift.token"
}`,
  importKey: {
    description: "its id, or `USER/TOKEN` with the user's email or id and the token's name or id",
    example: "ci@example.com/nightly-drift",
  },

  catalog: store.catalogEntry({
    references: { user_id: "astra_user" },
    async listNested(api, inventory) {
      const writers = new Set(
        inventory.all(ROLE_BINDINGS).flatMap(({ role, userID }) => (userID && canWrite(role) ? userID : [])),
      );
      return (await Promise.all([...writers].map((id) => api.of(TOKENS, id).cached.list()))).flat();
    },
    // A token that a run left behind gets a warning of its own.
    harmless: isEphemeral,
    meanings: {
      credentials: ["user_id", "value_file"],
      reissued: ["user_id"],
      neutral: ["name", "version"],
      givesBack: switchedBy(),
    },
    unmanaged: "warning",
    // Astra reveals a token's value only once, so an exported token would be of no use.
    export: "never",
  }),

  async plan(proposal, context: PlanContext<TokenNote>) {
    const { planned, prior, replacing } = proposal;
    // A deletion gets the note of the create that takes its place.
    if (!prior) context.note.hasSuccessor = true;
    const path = planned.value_file;
    if (typeof path !== "string") return;
    if (!prior) planned.token = null;
    await requireSecrets(["value_file"], context, () => {
      if (!replacing) requireOwnFile(path, proposal, context.session);
      if (!prior) planValueFile(path, context);
    });
  },

  async planDelete({ prior, successor, causes }, context: PlanContext<TokenNote>) {
    const { session } = context;
    const path = successor?.value_file;
    // Terraform drops the warnings of the call that plans a replacement's new token, so this one checks the file too.
    if (typeof path === "string")
      await requireSecrets(["value_file"], context, () => planValueFile(path, context));
    // Under create_before_destroy the user is never without a token. Otherwise the apply's own check stops it.
    if (successor?.user_id !== prior.user_id) await planLoss(session, loss(prior));
    if (causes.includes("user_id")) context.note.changesUser = true;
    await planEndOfToken(prior, successor !== null, context);
  },
  async create(planned, context) {
    const { value_file: path } = planned;
    if (path !== null) checkValueFile(path);
    const item = await store.post(planned, context);
    conceal(item.token);
    const created = {
      ...planned,
      ...store.toState(item, context.session),
      token: item.token,
      value_sha256: digestOf(item.token),
    };
    createdIn(context.session).set(item.userID, { value: item.token, creator: item.metadata.createdBy });
    if (path === null) return created;
    context.checkpoint({ value_sha256: created.value_sha256 });
    await saveOrDelete(path, created, context);
    return { ...created, token: null };
  },

  async delete(prior, context) {
    await prepareEndOfToken(prior, context);
    return applyLoss(context.session, loss(prior), () => store.delete(prior, context));
  },

  async import(key, { session }) {
    const { api } = session;
    const item = await findPart(api, key, {
      noun: TOKENS.noun,
      parents: USERS,
      findParent: (user) => findForImport(api.of(USERS), EMAIL_KEY, user),
      listFor: (userId) => api.of(TOKENS, userId).cached.list(),
    });
    return store.toState(item, session);
  },
});
