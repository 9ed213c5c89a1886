import type { EphemeralResource } from "../../../plugin/definitions";
import { conceal } from "../../../plugin/log";
import { computed, required, string } from "../../../plugin/schema";
import { ifKnown, UNKNOWN } from "../../../plugin/values";
import type { Collection } from "../../api/collection";
import { AstraError } from "../../api/errors";
import { TOKENS, type Token } from "../../api/wire/identity";
import { EPHEMERAL_LABEL, metadataFor } from "../../api/wire/labels";
import { idTraits } from "../../core/attributes";
import { TOKEN_IN_REPORTS } from "../../core/report";
import type { Session } from "../../core/session";
import { checkLength } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";

const schema = {
  user_id: required(string, "The user whom the token acts as.", idTraits),
  name: required(string, "The name shown in Astra.", { check: checkLength(1, 63) }),
  token: computed(string, "The token's value. It works until the plan or apply ends.", { sensitive: true }),
};

interface TokenNote {
  opened?: { readonly id: string; readonly userId: string; readonly name: string };
}

const tokensOf = ({ api }: Session, id: string): Collection<Token> => api.forHousekeeping().of(TOKENS, id);

export const ephemeralToken: EphemeralResource<typeof schema, Session, TokenNote> = {
  name: "astra_token",
  description:
    "An API token for one plan or one apply, which never reaches a saved plan or state. Terraform creates it when the run needs it, and deletes it afterwards. It needs Terraform 1.10 or OpenTofu 1.11.",
  example: `data "astra_user" "ci" {
  email = "ci@example.com"
}

ephemeral "astra_token" "example" {
  user_id = data.astra_user.ci.id
  name    = "one-run"
}`,
  schema,

  async open(config, { session, note }) {
    const userId = ifKnown(config.user_id);
    const name = ifKnown(config.name);
    if (session.forReport) return { token: TOKEN_IN_REPORTS };
    if (!session.connected || !userId || !name) return { token: UNKNOWN };
    const body = { name, metadata: metadataFor({ [EPHEMERAL_LABEL]: "true" }) };
    const { id, token } = await tokensOf(session, userId).create(name, body);
    conceal(token);
    note.opened = { id, userId, name };
    return { token };
  },

  async close({ opened }, { session }) {
    if (!opened) return;
    const { id, userId, name } = opened;
    try {
      await tokensOf(session, userId).delete(id, name);
    } catch (error) {
      if (!(error instanceof AstraError)) throw error;
      throw new AstraError(
        "An ephemeral token was left behind",
        `${error.summary}: ${error.message}\n\nAstra's tokens never expire, so it may still work. In Astra, revoke the token ${quote(name)} with the id ${id}.`,
      );
    }
  },
};
