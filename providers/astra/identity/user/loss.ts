// The checks around deleting or disabling a user.
import { hasStatus } from "../../api/errors";
import { TOKENS } from "../../api/wire/identity";
import { isEphemeral } from "../../api/wire/labels";
import { announceCascade, requireOnlyNamed, type Cascade } from "../../core/guards/cascade";
import type { Named } from "../../core/note";
import type { Context, Deleting, PlanContext } from "../../core/session";
import { USER_BINDINGS } from "../principals/bindings";
import { noteAccessEnd, planAccessEnd } from "../principals/caller";
import { applyLoss, planLoss } from "../principals/owners";

interface Stored {
  readonly id: string | null;
  readonly email: string;
}

type Verb = "Deleting" | "Disabling";

const USER_TOKENS: Cascade = {
  noun: "user",
  contents: "API tokens",
  async list({ api }, source, id) {
    try {
      const tokens = await api.of(TOKENS, id).from(source).list();
      // An apply makes its ephemeral tokens anew, so no plan can have named them.
      return source === "fresh" ? tokens.filter((token) => !isEphemeral(token)) : tokens;
    } catch (error) {
      if (!hasStatus(error, 403) || !error.failure.fromApi) throw error;
      // Astra may never show another user's tokens. The plan then names the whole collection.
      return [
        { id: `${id}/${TOKENS.path}`, name: "any that they have, which Astra does not let this token list" },
      ];
    }
  },
};

const CASCADES = [USER_TOKENS, USER_BINDINGS];

export async function announceUserCascades(user: Named, context: PlanContext): Promise<void> {
  for (const cascade of CASCADES) await announceCascade(cascade, user, context);
}

export async function requireUserCascadesNamed(user: Named, context: Deleting): Promise<void> {
  await Promise.all(CASCADES.map((cascade) => requireOnlyNamed(cascade, user, context)));
}

export async function planUserLoss(verb: Verb, { id, email }: Stored, context: Context): Promise<void> {
  await planLoss(context.session, { id, change: `${verb} ${email}` });
  await planAccessEnd(context, id);
}

export async function applyUserLoss<T>(
  verb: Verb,
  { id, email }: Stored,
  { session }: Context,
  write: () => Promise<T>,
): Promise<T> {
  await noteAccessEnd(session, id);
  return applyLoss(session, { id, change: `${verb} ${email}` }, write);
}
