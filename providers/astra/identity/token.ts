import { Refusal } from "../../plugin/diagnostics";
import { conceal } from "../../plugin/log";
import { computed, required, string, type Values } from "../../plugin/schema";
import type { AstraApi } from "../api/client";
import { listTokens } from "../api/tokens";
import { ROLE_BINDINGS, TOKENS, USERS } from "../api/wire/identity";
import { common, idTraits } from "../core/attributes";
import { astraResource } from "../core/define/resource";
import { findForImport } from "../core/store/find";
import { Store } from "../core/store/store";
import { checkLength, isUuid } from "../inputs/checks";
import { quote } from "../inputs/input-error";
import { canWrite, expectLockOut, warnOfLockOut } from "./principals/caller";
import { EMAIL_KEY } from "./principals/find";
import { applyLoss, planLoss, type Loss } from "./principals/owners";

const schema = {
  ...common,
  user_id: required(string, "The user whom the token acts as.", { ...idTraits, forcesReplacement: true }),
  name: required(string, "The name shown in Astra.", { check: checkLength(1, 63) }),
  token: computed(string, "The token's value. It is stored in state, and is null after an import.", {
    sensitive: true,
  }),
};

const store = new Store({
  type: "astra_token",
  schema,
  kind: TOKENS,
  key: { field: "name" },
  name: (it) => it.name,
  parent: (it) => ({ kind: USERS, id: it.user_id }),
  toState: ({ name, userID }) => ({ name, ...(userID && { user_id: userID }) }),
});

const loss = ({ id, name, user_id: holder }: Values<typeof schema>): Loss => ({
  id,
  holder,
  change: `Deleting the token ${name}`,
});

async function splitImportKey(key: string, api: AstraApi): Promise<[userId: string, token: string]> {
  const [, userKey, tokenKey] = /^([^/]+)\/(.+)$/.exec(key) ?? [];
  if (userKey && tokenKey) return [(await findForImport(api.of(USERS), EMAIL_KEY, userKey)).id, tokenKey];
  // Tokens are listed by user, so a bare id takes a request for each user.
  for (const { id } of isUuid(key) ? await api.of(USERS).cached.list() : []) {
    const tokens = await api.of(TOKENS, { kind: USERS, id }).cached.list();
    if (tokens.some((item) => item.id === key.toLowerCase())) return [id, key];
  }
  throw new Refusal(
    "No such token",
    `${quote(key)} is not a token's id. Give one, or write "ci@example.com/TOKEN-NAME".`,
  );
}

export const token = astraResource({
  name: "astra_token",
  description:
    "An API token, which never expires. Astra reveals its value once, so this is the one secret that lives in Terraform state: protect the state accordingly.",
  example: `data "astra_user" "ci" {
  email = "ci@example.com"
}

resource "astra_token" "example" {
  user_id = data.astra_user.ci.id
  name    = "nightly-drift"
}`,
  importKey: {
    description: "its id, or `USER/TOKEN` with the user's email or id and the token's name or id",
    example: "ci@example.com/nightly-drift",
  },
  schema,
  recognition: store.recognition,

  catalog: store.catalogEntry({
    namedBy: ["name"],
    references: { user_id: "astra_user" },
    list: () => Promise.resolve([]),
    async listNested(api, inventory) {
      const writers = new Set(
        inventory.all(ROLE_BINDINGS).flatMap(({ role, userID }) => (userID && canWrite(role) ? userID : [])),
      );
      return (await Promise.all([...writers].map((id) => listTokens(api, "cached", id)))).flat();
    },
    meanings: { credentials: ["user_id"], reissued: ["user_id"], neutral: ["name"] },
    unmanaged: "warning",
    // Astra reveals a token's value only once, so an exported token would be of no use.
    export: "never",
  }),

  async planDelete({ prior }, context) {
    const { session } = context;
    await planLoss(session, loss(prior));
    if (session.connected && prior.token === session.api.connection.token)
      warnOfLockOut(context, `It deletes the token ${prior.name}, which is the one in use.`);
  },

  async create(planned, context) {
    const item = await store.create(planned, { name: planned.name }, context, { needsReply: true });
    conceal(item.token);
    return { ...store.toState(item, context.session), token: item.token };
  },

  read: store.read,

  async update(planned, prior, context) {
    const item = await store.update(planned, prior, context, { body: ({ name }) => ({ name }) });
    return store.toState(item, context.session);
  },

  delete(prior, context) {
    const { session } = context;
    if (prior.token === session.api.connection.token)
      expectLockOut(session, `deleted the token ${prior.name}`);
    return applyLoss(session, loss(prior), () => store.delete(prior, context));
  },

  async import(key, { session }) {
    const [userId, tokenKey] = await splitImportKey(key, session.api);
    const item = await store.find(tokenKey, session, { kind: USERS, id: userId });
    return { ...store.toState(item, session), user_id: userId };
  },
});
