// The two providers that ours is compared with. Each gets a deployed stack of as many resources, with the same references.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { installFromCondaForge, installNullProvider } from "../engine";
import { blocks, emailOf, indexes, stored, writeJson, writeState, type Shape } from "./stacks";
import type { Vault } from "./vault-server";

const REGISTRY = "registry.terraform.io/hashicorp";

const installVaultProvider = (): string =>
  installFromCondaForge("terraform-provider-vault", "5.9.0", "vault", `plugins/${REGISTRY}`);

function copyProvider(folder: string, provider: string, versions: string): void {
  cpSync(versions, join(folder, "terraform.d/plugins", REGISTRY, provider), {
    recursive: true,
    dereference: true,
  });
}

export const copyVaultProvider = (folder: string): void =>
  copyProvider(folder, "vault", installVaultProvider());

function writeConfig(folder: string, provider: string, versions: string, resource: object): void {
  const terraform = { required_providers: { [provider]: { source: `${REGISTRY}/${provider}` } } };
  writeJson(folder, "main.tf.json", { terraform, resource });
  copyProvider(folder, provider, versions);
}

/** The null provider does no I/O, so it shows what the engine needs for any plugin. */
export function writeNullConfig(folder: string, size: number, shape: Shape): void {
  writeConfig(folder, "null", installNullProvider(), {
    null_resource: {
      ...blocks(size, shape, "u", (index) => ({ triggers: { of: emailOf(index) } })),
      ...blocks(size, shape, "b", (_, person) => ({ triggers: { of: `\${null_resource.${person}.id}` } })),
    },
  });
}

export function writeNullStack(folder: string, size: number): void {
  writeNullConfig(folder, size, "named");
  const held = (name: string, of: string, dependency?: string): object =>
    stored(`${REGISTRY}/null`, "null_resource", name, { id: name, triggers: { of } }, dependency);
  const state = indexes(size).flatMap((index) => [
    held(`u${index}`, emailOf(index)),
    held(`b${index}`, `u${index}`, `null_resource.u${index}`),
  ]);
  writeState(folder, state);
}

const policies = ["viewer"];
const entity = (index: number | string): object => ({
  name: emailOf(index),
  external_policies: true,
  disabled: false,
});

/** An identity entity and its policies for each person. */
export function writeVaultConfig(folder: string, size: number, shape: Shape): void {
  writeConfig(folder, "vault", installVaultProvider(), {
    vault_identity_entity: blocks(size, shape, "u", entity),
    vault_identity_entity_policies: blocks(size, shape, "b", (_, person) => ({
      entity_id: `\${vault_identity_entity.${person}.id}`,
      policies,
    })),
  });
}

export async function writeVaultStack(folder: string, size: number, vault: Vault): Promise<void> {
  writeVaultConfig(folder, size, "named");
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
  writeState(folder, state);
}
