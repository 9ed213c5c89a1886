// After an apply that passes, the account must be the one that `review` predicted from its plan, and so must who gained or
// lost access and what was destroyed.
import { isDeepStrictEqual } from "node:util";
import type { Astra } from "../support/astra";
import { jsonOf } from "../support/every-type";
import { comparable, liveView } from "../support/views";
import type { Workspace } from "../support/workspace";

const NAMED_BY = {
  user: "email",
  group: "authID",
  app: "name",
  managedCluster: "name",
  bucket: "name",
  appBackup: "name",
};

/** By kind and id: the objects whose loss a review must name. */
const namesIn = (astra: Astra) =>
  new Map(
    Object.entries(NAMED_BY).flatMap(([kind, field]) =>
      astra.all(kind).map((it) => [`${kind} ${it.id}`, it[field].toLowerCase()] as const),
    ),
  );

/** For the saved plan. Returns nothing if `review` itself says that the view has gaps. */
export async function predictView(workspace: Workspace) {
  workspace.files({ "plan.json": (await workspace.run("show", "-json", "saved.tfplan")).stdout });
  const { after, access, destructive, blocked } = await jsonOf(workspace, "review", "--plan", "plan.json");
  if (after?.gaps.length !== 0) return undefined;
  const before = await liveView(workspace, "--dir", ".");
  return { view: comparable(after), access, destructive, blocked, before, objects: namesIn(workspace.astra) };
}

type Predicted = NonNullable<Awaited<ReturnType<typeof predictView>>>;

/** A viewer of nothing has no access, like someone without a binding. */
const rolesIn = (grants: any[]) =>
  [...new Set(grants.filter(({ scope }) => scope.length > 0).map(({ role, scope }) => `${role} ${scope}`))]
    .sort()
    .join("; ");

function wrongAccess({ access, before }: Predicted, after: any) {
  const rowOf = (view: any, name: string) =>
    view.principals.find((it: any) => it.name.toLowerCase() === name);
  const names = new Set<string>(
    [...before.principals, ...after.principals, ...access].map((it) => it.name.toLowerCase()),
  );
  return [...names].flatMap((name) => {
    const rows = [rowOf(before, name), rowOf(after, name)];
    // Roles count only on the side on which someone can log in, if that changes.
    const isSwitched = rows.every(Boolean) && rows[0].enabled !== rows[1].enabled;
    const real = rows.map((row) => (row && (row.enabled || !isSwitched) ? rolesIn(row.grants) : ""));
    const told = access.find((it: any) => it.name.toLowerCase() === name);
    const isRenamed = access.some((it: any) => it.formerName?.toLowerCase() === name);
    const isRight = told
      ? isDeepStrictEqual([told.before, told.after].map(rolesIn), real)
      : isRenamed || real[0] === real[1];
    return isRight
      ? []
      : `the access of ${name} went from "${real[0]}" to "${real[1]}", but review said ${JSON.stringify(told)}`;
  });
}

function wrongDestruction({ destructive, blocked, objects }: Predicted, astra: Astra) {
  const left = namesIn(astra);
  const gone = [...objects].filter(([key]) => !left.has(key)).map(([, name]) => name);
  const named = destructive.flatMap((it: any) => [it, ...it.deletes]).map((it: any) => it.name.toLowerCase());
  const promised = destructive
    .filter((it: any) => it.certain && ["user", "group", "app", "bucket"].includes(it.kind))
    .filter((it: any) => ["deleted", "user-deleted-with-binding"].includes(it.effect))
    .filter((it: any) => !blocked.some(({ address }: any) => address === it.address))
    .map((it: any) => it.name.toLowerCase());
  return [
    ...gone
      .filter((name) => !named.includes(name))
      .map((name) => `destroyed, but not in destructive: ${name}`),
    ...promised
      .filter((name: string) => !gone.includes(name))
      .map((name: string) => `in destructive, but not destroyed: ${name}`),
  ];
}

export async function mispredictions(workspace: Workspace, predicted: Predicted) {
  const after = await liveView(workspace, "--dir", ".");
  const live = comparable(after);
  const only = (label: string, these: object[], those: object[]) =>
    these
      .filter((it) => !those.some((other) => isDeepStrictEqual(it, other)))
      .map((it) => `${label}: ${JSON.stringify(it)}`);
  return [
    ...["principals", "namespaces", "ldap", "certificates", "clusters", "buckets"].flatMap((part) => [
      ...only("predicted, but not so", predicted.view[part], live[part]),
      ...only("not predicted", live[part], predicted.view[part]),
    ]),
    ...wrongAccess(predicted, after),
    ...wrongDestruction(predicted, workspace.astra),
  ];
}
