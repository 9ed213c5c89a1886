import { z } from "zod";
import { conflictingField, invalidField, Problem, requireUnchanged } from "../../core/problem";
import { defined, mount, sized, wireFlag, type Api } from "../../core/rest";

const REQUIRED_KEYS = {
  generic: undefined,
  passwordHash: ["change", "cleartext"],
  kubeconfig: ["base64"],
  s3: ["accessKey", "accessSecret"],
  apikey: ["apikey"],
  certificate: ["certificate"],
  privkey: ["privkey"],
} as const;

type KeyType = keyof typeof REQUIRED_KEYS;

const MIN_PASSWORD_LENGTH = 8;

const fields = {
  name: sized(1, 127),
  keyStore: z.record(z.string(), z.base64()),
  keyType: z.enum(Object.keys(REQUIRED_KEYS) as KeyType[]).optional(),
  valid: wireFlag.optional(),
  validFromTimestamp: z.string().optional(),
  validUntilTimestamp: z.string().optional(),
};

const kubeconfigShape = z.object({
  clusters: z.tuple([z.object({ name: z.string(), cluster: z.object({ server: z.string() }) })]),
  contexts: z.tuple([z.unknown()]),
});

export function parseKubeconfig(json: string | undefined): z.infer<typeof kubeconfigShape> | undefined {
  try {
    return kubeconfigShape.parse(JSON.parse(json ?? ""));
  } catch {
    return undefined;
  }
}

function checkKeyStore(keyType: KeyType, keyStore: Record<string, string>, currentPassword?: string): void {
  const decoded = (key: string): string => Buffer.from(keyStore[key] ?? "", "base64").toString();
  const keys = Object.keys(keyStore).sort().join();
  if (keys === "" || keys !== (REQUIRED_KEYS[keyType]?.join() ?? keys)) {
    throw invalidField("keyStore", `has the wrong keys for ${keyType}`);
  }
  if (keyType === "kubeconfig" && !parseKubeconfig(decoded("base64"))) {
    throw invalidField("keyStore", "must be JSON with one cluster and one context");
  }
  if (keyType !== "passwordHash") return;
  if (!wireFlag.safeParse(decoded("change")).success)
    throw invalidField("keyStore", "change must be true or false");
  if (decoded("cleartext").length < MIN_PASSWORD_LENGTH || decoded("cleartext") === currentPassword) {
    throw new Problem(400, 81, "The password is not acceptable.");
  }
}

export function credentials(api: Api): void {
  const { account } = api;
  const table = account.defineTable("credential", ["1.0", "1.1"]);
  mount(api, {
    paths: ["core/v1/credentials"],
    table,
    query: ["include", "limit", "filter", "orderBy", "continue"],
    post: fields,
    create({ keyStore, ...body }) {
      const { name, keyType = "generic" } = body;
      checkKeyStore(keyType, keyStore);
      if (keyType === "passwordHash") {
        if (account.table("user").get(name)?.authProvider !== "local")
          throw invalidField("name", "must be a local user's id");
        if (
          account.quirks.has("password-needs-role") &&
          account.table("roleBinding").where({ userID: name }).length === 0
        )
          throw invalidField("name", "must be a user who has a role");
        if (table.where({ name, keyType }).length > 0) throw new Problem(409, 39, "The user has a password.");
      }
      return { valid: "true", ...body };
    },
    created: ({ id }, { keyStore }) => void account.keyStores.set(id, keyStore),
    put: fields,
    update(credential, { keyStore, ...body }) {
      if (credential.keyType) requireUnchanged(credential, body, ["keyType"]);
      const keyType = (body.keyType ?? credential.keyType ?? "generic") as KeyType;
      if (keyType === "passwordHash") requireUnchanged(credential, body, ["name"]);
      checkKeyStore(keyType, keyStore, account.secret(credential.id, "cleartext"));
      Object.assign(credential, defined(body));
      account.keyStores.set(credential.id, keyStore);
    },
    remove({ id, name, keyType }) {
      if (keyType === "passwordHash" && account.table("user").has(String(name))) {
        throw conflictingField("name", "is a user who still exists");
      }
      table.delete(id);
      account.keyStores.delete(id);
    },
  });
}
