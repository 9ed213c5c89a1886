import { OWNER_EMAIL } from "../../lib/simulator";
import type { Astra } from "./astra";
import { Workspace, type Blocks } from "./workspace";

export const JO = "jo@example.com";
export const PASSWORD = { password: { env: "JO_PASSWORD" } };
export const SEED = "0123456789abcdef0123456789abcdef";
export const CREATE_FIRST = { lifecycle: { create_before_destroy: true } };

export async function deployed(blocks: Blocks) {
  const workspace = await Workspace.create();
  await workspace.apply(blocks);
  workspace.astra.takeWrites();
  return workspace;
}

/** Each binding of a user, such as "admin *". One that grants nothing is "viewer". */
export const rolesOf = (astra: Astra, email: string) =>
  astra
    .all("roleBinding", { userID: astra.one("user", { email }).id })
    .map(({ role, roleConstraints }) => [role, ...roleConstraints].join(" "))
    .sort();

export const passwordOf = (astra: Astra, email: string, key = "cleartext") =>
  astra.sim.account.secret(astra.one("credential", { name: astra.one("user", { email }).id }).id, key);

export const userIds = (astra: Astra) => Object.fromEntries(astra.all("user").map((it) => [it.email, it.id]));

export async function issueToken(astra: Astra, email: string): Promise<string> {
  const { id } = astra.one("user", { email });
  return (await astra.post("token", { name: "deploy" }, `core/v1/users/${id}/tokens`)).token;
}

/** Leaves the owner role to those whom the test declares. The simulator's own token keeps working. */
export const demoteFirstOwner = (astra: Astra) =>
  astra.put("roleBinding", astra.roleOf(OWNER_EMAIL), { role: "admin" });
