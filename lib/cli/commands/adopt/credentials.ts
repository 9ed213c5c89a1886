// Astra never reveals what a credential holds. So one of another name is recognised only by the object that uses it.
import { groupBy } from "../../../../providers/astra/api/group-by";
import { differingInputs, findById } from "../../../../providers/astra/core/adoption";
import { createOf, isLeft, isPair, keyOf, type Create, type Pair } from "./creates";

/** The one of `credentials` that a paired cluster, bucket, cloud or LDAP setting is to use. */
function credentialOf(
  { stack, resource, planned }: Pair,
  credentials: readonly Create[],
): Create | undefined {
  const target = stack.referencedBy(resource, "credential_id");
  // The plan may have guessed the credential's id, which also shows through references that cannot be followed.
  const [sameId, another] = credentials.filter(
    (it) => typeof it.planned.id === "string" && it.planned.id === planned.credential_id,
  );
  return credentials.find((it) => it.resource === target) ?? (another ? undefined : sameId);
}

/** Pairs each credential that has no match with the one that its users have in Astra, unless another resource holds or wants that. */
export async function pairCredentials(all: readonly Create[], held: ReadonlySet<string>): Promise<Create[]> {
  const pairs = all.filter(isPair);
  const unmatched = all.filter((it) => it.type.name === "astra_credential" && !isPair(it) && !isLeft(it));
  const taken = new Set([...held, ...pairs.map(({ type, live }) => keyOf(type.name, live.id))]);
  const users = groupBy(
    pairs.filter(({ live }) => live.credential_id),
    (user) => credentialOf(user, unmatched),
  );
  users.delete(undefined);

  const found = new Map<Create, Pair>();
  for (const credential of unmatched) {
    const { type, planned } = credential;
    const [user, ...others] = users.get(credential) ?? [];
    const id = user?.live.credential_id;
    if (!user || taken.has(keyOf(type.name, id))) continue;
    const sharers = [...users.values()].flat().filter(({ live }) => live.credential_id === id);
    if (sharers.length !== others.length + 1 || others.some((it) => !sharers.includes(it))) continue;
    const [live] = await findById(type, id, planned, user.context);
    if (!live || live.key_type !== planned.key_type) continue;
    const differences = differingInputs(type.schema, planned, live);
    found.set(credential, { ...createOf(credential), context: user.context, live, differences });
  }
  return all.map((it) => found.get(it) ?? it);
}
