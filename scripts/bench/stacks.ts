// The benchmark's stack of Astra users with a role binding each, and what the peers' stacks share with it.
import { randomUUID } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installProvider } from "../../lib/install/install";
import { PROVIDER_ADDRESS } from "../../lib/install/package";
import type { Simulator } from "../../lib/simulator";

export const emailOf = (index: number | string): string => `user${index}@example.com`;
export const indexes = (size: number): number[] =>
  Array.from({ length: Math.ceil(size / 2) }, (_, index) => index);

/** A block for each person, or one block with `count` for all. */
export type Shape = "named" | "count";

/** `block` gets the person's index, and the name by which other blocks refer to the person's block `u`. */
export function blocks(
  size: number,
  shape: Shape,
  prefix: string,
  block: (index: number | string, person: string) => object,
): object {
  if (shape === "count")
    return { [prefix]: { count: indexes(size).length, ...block("${count.index}", "u[count.index]") } };
  return Object.fromEntries(indexes(size).map((index) => [`${prefix}${index}`, block(index, `u${index}`)]));
}

export function writeJson(folder: string, name: string, content: object): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), JSON.stringify(content));
}

export function writeAstraConfig(folder: string, size: number, shape: Shape = "named"): void {
  writeJson(folder, "main.tf.json", {
    terraform: { required_providers: { astra: { source: PROVIDER_ADDRESS } } },
    resource: {
      astra_user: blocks(size, shape, "u", (index) => ({ email: emailOf(index) })),
      astra_role_binding: blocks(size, shape, "b", (_, person) => ({
        user_id: `\${astra_user.${person}.id}`,
        role: "viewer",
      })),
    },
  });
  installProvider(folder);
}

export function stored(
  provider: string,
  type: string,
  name: string,
  attributes: object,
  dependency?: string,
): object {
  const instance = {
    schema_version: 0,
    attributes,
    sensitive_attributes: [],
    dependencies: dependency ? [dependency] : [],
  };
  return { mode: "managed", type, name, provider: `provider["${provider}"]`, instances: [instance] };
}

export function writeState(folder: string, resources: object[]): void {
  writeJson(folder, "terraform.tfstate", {
    version: 4,
    terraform_version: "1.6.0",
    serial: 1,
    lineage: randomUUID(),
    resources,
  });
}

/** Fills the account and writes the state that an apply would leave, which takes the engine far longer. */
export function generateAstraState(folder: string, size: number, { account }: Simulator): void {
  const common = { account_id: account.id, labels: {} };
  const resources = indexes(size).flatMap((index) => {
    const email = emailOf(index);
    const profile = {
      email,
      authID: email,
      authProvider: "local",
      isEnabled: "true",
      state: "active",
      firstName: "",
      lastName: "",
    };
    const user = account.table("user").add(profile);
    const binding = account
      .table("roleBinding")
      .add({ accountID: account.id, userID: user.id, role: "viewer", roleConstraints: ["*"] });
    const userState = {
      id: user.id,
      email,
      auth_provider: "local",
      enabled: true,
      require_password_change: false,
      state: "active",
    };
    const bindingState = { id: binding.id, user_id: user.id, role: "viewer", role_constraints: ["*"] };
    return [
      stored(PROVIDER_ADDRESS, "astra_user", `u${index}`, { ...common, ...userState }),
      stored(
        PROVIDER_ADDRESS,
        "astra_role_binding",
        `b${index}`,
        { ...common, ...bindingState },
        `astra_user.u${index}`,
      ),
    ];
  });
  writeState(folder, resources);
}
