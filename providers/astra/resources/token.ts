import { Refusal } from "../../plugin/diagnostics";
import { conceal } from "../../plugin/log";
import { computed, required, string } from "../../plugin/schema";
import { TOKENS, USERS } from "../api/kinds";
import { checkLength } from "../inputs/checks";
import { quote } from "../inputs/input-error";
import { common, idTraits } from "../lifecycle/attributes";
import { findForImport } from "../lifecycle/find";
import { Store } from "../lifecycle/store";
import { astraResource } from "../session";
import { EMAIL_KEY } from "./user";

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
  toState: ({ name }) => ({ name }),
});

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
    description: "`USER/TOKEN`, each an id or an email or name",
    example: "ci@example.com/nightly-drift",
  },
  schema,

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

  delete: store.delete,

  async import(key, { session }) {
    const [, userKey, tokenKey] = /^([^/]+)\/(.+)$/.exec(key) ?? [];
    if (!userKey || !tokenKey) {
      throw new Refusal(
        "Invalid import id",
        `${quote(key)} is not USER/TOKEN. Write it like "ci@example.com/nightly-drift".`,
      );
    }
    const { id } = await findForImport(session.api.of(USERS), EMAIL_KEY, userKey);
    return {
      ...store.toState(await store.find(tokenKey, session, { kind: USERS, id }), session),
      user_id: id,
    };
  },
});
