// Records what a reset deletes, before it does. A run has one file, which it brings up to date.
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { requireLdapSetting, textOf, UNCONFIGURED } from "../../api/ldap-setting";
import { runState, type Context, type Session } from "../../core/session";
import { shellWord } from "../../text/escapes";
import { ldapPrincipals, withThoseWhoLeft, type Principals } from "./casualties";
import { recoveryFolder, writePrivately } from "./recovery-folder";
import { recordPrincipals, RECOVERY_FORMAT, type Recovery } from "./recovery-format";

interface Draft {
  readonly path: string;
  readonly head: Omit<Recovery, "users" | "groups">;
}

const recoveryIn = runState((): { draft?: Draft } => ({}));

async function startDraft({ api }: Session): Promise<Draft> {
  const { currentConfig } = await requireLdapSetting(api);
  const createdAt = new Date().toISOString().replace(/\.\d+/, "");
  const name = `ldap-${createdAt.replace(/[-:]/g, "")}-${randomBytes(3).toString("hex")}.json`;
  // Only the keys that we know, since another release might keep a secret in one that we do not.
  const keys = Object.keys(UNCONFIGURED).filter((key) => key in currentConfig);
  return {
    path: join(recoveryFolder(), name),
    head: {
      format: RECOVERY_FORMAT,
      createdAt,
      endpoint: api.connection.endpoint.origin,
      accountId: api.connection.accountId,
      setting: Object.fromEntries(keys.map((key) => [key, textOf(currentConfig, key)])),
    },
  };
}

/** Indented, so that Terraform does not wrap it. */
export const restoreCommand = (path: string): string => `  cdktf-astra restore ${shellWord(path)}`;

/** Writes the recovery file, and returns its path. `affected` are the LDAP users and groups that are still in Astra. */
export async function recordReset({ session, warn }: Context, affected: Principals): Promise<string> {
  const memory = recoveryIn(session);
  const draft = memory.draft ?? (await startDraft(session));
  const [principals, deletedByTerraform] = await withThoseWhoLeft(session, affected);
  const recovery: Recovery = { ...draft.head, ...recordPrincipals(principals, deletedByTerraform) };
  writePrivately(draft.path, `${JSON.stringify(recovery, null, 1)}\n`);
  if (!memory.draft) {
    warn(
      "An LDAP recovery file was written",
      `It lists what the reset deletes. Once LDAP works, this brings back what Terraform does not manage:\n${restoreCommand(draft.path)}`,
    );
  }
  memory.draft = draft;
  return draft.path;
}

/**
 * Writes the file before Terraform deletes the first LDAP user or group, since Astra deletes their hand-made bindings
 * too.
 */
export function recordAheadOfReset(context: Context): Promise<void> {
  const { session } = context;
  return session.exclusively("recovery file", async () => {
    if (!recoveryIn(session).draft) await recordReset(context, await ldapPrincipals(session, "fresh"));
  });
}
