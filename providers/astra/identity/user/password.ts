// A local user's password: a credential named after the user's id, which Astra deletes with the user.
import { randomUUID } from "node:crypto";
import type { AstraApi } from "../../api/client";
import { hasStatus } from "../../api/errors";
import { CREDENTIALS, isPassword, type Credential } from "../../api/wire/credentials";
import type { User } from "../../api/wire/identity";
import { metadataFor, userLabels, WRITE_ID_LABEL, writeIdOf } from "../../api/wire/labels";
import { base64, wireFlag } from "../../core/attributes";

export async function findPassword(api: AstraApi, userId: string): Promise<Credential | undefined> {
  return (await api.of(CREDENTIALS).cached.list({ field: "name", value: userId })).find(isPassword);
}

/** With `isFirst`, no existing password is looked for or replaced. */
export async function setPassword(
  api: AstraApi,
  user: User,
  password: string,
  { mustChange, isFirst }: { mustChange: boolean; isFirst: boolean },
): Promise<void> {
  const credentials = api.of(CREDENTIALS);
  const name = `for the password of ${user.email}`;
  const body = {
    name: user.id,
    keyStore: { cleartext: base64(password), change: base64(wireFlag(mustChange)) },
  };
  try {
    const existing = isFirst ? undefined : await findPassword(api, user.id);
    if (!existing) {
      await credentials.create(name, { ...body, keyType: "passwordHash" });
      return;
    }
    // Astra refuses a password that is the current one. So if a PUT's reply is lost, a label shows that it must not be
    // repeated.
    const writeId = randomUUID();
    await credentials.update(existing.id, name, (live) =>
      writeIdOf(live) === writeId
        ? undefined
        : { ...body, metadata: metadataFor({ ...userLabels(live), [WRITE_ID_LABEL]: writeId }, live) },
    );
  } catch (error) {
    if (!hasStatus(error, 400)) throw error;
    throw error.advise(
      "A password must meet Astra's password policy and differ from the current one. If the reply to an earlier try was lost, Astra may have this password already: then set another.",
    );
  }
}
