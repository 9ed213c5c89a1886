// Creates what is missing. Roles come last, so that a user who was disabled never has a role while still enabled.
import limitConcurrency from "p-limit";
import type { AstraApi } from "../../../../providers/astra/api/client";
import { AstraError } from "../../../../providers/astra/api/errors";
import { GROUPS, ROLE_BINDINGS, USERS } from "../../../../providers/astra/api/wire/identity";
import { metadataFor, RESTORED_LABEL, userLabels } from "../../../../providers/astra/api/wire/labels";
import { orOmit, wireFlag } from "../../../../providers/astra/core/attributes";
import type {
  RecordedBinding,
  RecordedUser,
} from "../../../../providers/astra/identity/ldap/recovery-format";
import { isBarred, needsWrite, UNFINISHED, type Entry } from "./compare";

const FINISHED = "done";

/**
 * Disables or suspends a restored user. Astra creates users enabled, so a label tells a later run that this is still
 * due.
 */
async function bar(
  api: AstraApi,
  id: string,
  { email, profile, enabled, suspended }: RecordedUser,
): Promise<void> {
  await api.of(USERS).update(id, email, (live) => ({
    email,
    ...profile,
    isEnabled: wireFlag(enabled),
    state: suspended ? "suspended" : undefined,
    metadata: metadataFor({ ...userLabels(live), [RESTORED_LABEL]: FINISHED }, live),
  }));
}

async function createPrincipal(api: AstraApi, { name, recorded }: Entry): Promise<string> {
  const metadata = metadataFor({
    ...recorded.labels,
    [RESTORED_LABEL]: isBarred(recorded) ? UNFINISHED : FINISHED,
  });
  const shared = { authProvider: "ldap", authID: orOmit(recorded.authID), metadata };
  const { id } = await ("email" in recorded
    ? api.of(USERS).create(name, { ...shared, email: recorded.email, ...recorded.profile })
    : api.of(GROUPS).create(name, { ...shared, name: orOmit(recorded.name) }));
  return id;
}

async function createBinding(
  api: AstraApi,
  { kind, name }: Entry,
  id: string,
  binding: RecordedBinding,
): Promise<void> {
  const { role, roleConstraints, labels } = binding;
  await api.of(ROLE_BINDINGS).create(`${role} for ${name}`, {
    role,
    roleConstraints,
    accountID: api.connection.accountId,
    [`${kind}ID`]: id,
    metadata: metadataFor({ ...labels, [RESTORED_LABEL]: FINISHED }),
  });
}

/** Goes on past an entry that Astra refuses, and returns each refusal. */
export async function createMissing(api: AstraApi, entries: readonly Entry[]): Promise<string[]> {
  const failures: string[] = [];
  const inTurn = limitConcurrency(api.connection.maxConcurrency);
  const forEach = (some: readonly Entry[], write: (entry: Entry) => Promise<void>): Promise<unknown> =>
    Promise.all(
      some.map((entry) =>
        inTurn(write, entry).catch((error: unknown) => {
          if (!(error instanceof AstraError)) throw error;
          failures.push(`${error.summary}: ${error.message}`);
        }),
      ),
    );

  const ready = new Map(entries.filter(({ fate }) => fate === "exists").map((it) => [it, it.id]));
  await forEach(entries.filter(needsWrite), async (entry) => {
    const id = entry.id ?? (await createPrincipal(api, entry));
    if (isBarred(entry.recorded)) await bar(api, id, entry.recorded);
    ready.set(entry, id);
  });

  const unbarred = entries.find((it) => needsWrite(it) && isBarred(it.recorded) && !ready.has(it));
  if (unbarred)
    failures.push(`No group got its role, since that could let in ${unbarred.name}, who was disabled.`);
  await forEach(
    entries.filter(({ kind }) => kind === "user" || !unbarred),
    async (entry) => {
      const id = ready.get(entry);
      if (id)
        for (const { recorded } of entry.bindings.filter(needsWrite))
          await createBinding(api, entry, id, recorded);
    },
  );
  return failures;
}
