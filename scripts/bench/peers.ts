// The two providers that ours is compared with. Each gets a deployed stack of as many resources, with the same references.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { installFromCondaForge, installNullProvider } from "../engine";
import { blocks, emailOf, indexes, stored, writeJson, writeState } from "./stacks";
import type { Vault } from "./vault-server";

const REGISTRY = "registry.terraform.io/hashicorp";

const installVaultProvider = (): string =>
  installFromCondaForge("terraform-provider-vault", "5.9.0", "vault", `plugins/${REGISTRY}`);

function writeStack(
  folder: string,
  provider: string,
  versions: string,
  resource: object,
  state: object[],
): void {
  const terraform = { required_providers: { [provider]: { source: `${REGISTRY}/${provider}` } } };
  writeJson(folder, "main.tf.json", { terraform, resource });
  writeState(folder, state);
  cpSync(versions, join(folder, "terraform.d/plugins", REGISTRY, provider), {
    recursive: true,
    dereference: true,
  });
}

/** The null provider does no I/O, so it shows what the engine needs for any plugin. */
export function writeNullStack(folder: string, size: number): void {
  const resource = {
    null_resource: {
      ...blocks(size, "u", (index) => ({ triggers: { of: emailOf(index) } })),
      ...blocks(size, "b", (index) => ({ triggers: { of: `\${null_resource.u${index}.id}` } })),
    },
  };
  const held = (name: string, of: string, dependency?: string): object =>
    stored(`${REGISTRY}/null`, "null_resource", name, { id: name, triggers: { of } }, dependency);
  const state = indexes(size).flatMap((index) => [
    held(`u${index}`, emailOf(index)),
    held(`b${index}`, `u${index}`, `null_resource.u${index}`),
  ]);
  writeStack(folder, "null", installNullProvider(), resource, state);
}

/** An identity entity and its policies for each person. */
export async function writeVaultStack(folder: string, size: number, vault: Vault): Promise<void> {
  const policies = ["viewer"];
  const entity = (index: number): object => ({
    name: emailOf(index),
    external_policies: true,
    disabled: false,
  });
  const resource = {
    vault_identity_entity: blocks(size, "u", entity),
    vault_identity_entity_policies: blocks(size, "b", (index) => ({
      entity_id: `\${vault_identity_entity.u${index}.id}`,
      policies,
    })),
  };
  const state = [];
  for (const index of indexes(size)) {
    const id = await vault.addEntity(emailOf(index), policies);
    const grant = { id, entity_id: id, policies, exclusive: true };
    state.push(
      stored(`${REGISTRY}/vault`, "vault_identity_entity", `u${index}`, { id, ...entity(index) }),
      stored(
        `${REGISTRY}/vault`,
        "vault_identity_entity_policies",
        `b${index}`,
        grant,
        `vault_identity_entity.u${index}`,
      ),
    );
  }
  writeStack(folder, "vault", installVaultProvider(), resource, state);
}
