import { Hono } from "hono";
import { NIL_UUID, type Account } from "./core/account";
import { Problem } from "./core/problem";
import { uuid, type Api } from "./core/rest";
import { directory } from "./routes/identity/directory";
import { groups } from "./routes/identity/groups";
import { roleBindings } from "./routes/identity/role-bindings";
import { tokens } from "./routes/identity/tokens";
import { profileFields, users } from "./routes/identity/users";
import { buckets } from "./routes/infrastructure/buckets";
import { certificates } from "./routes/infrastructure/certificates";
import { clouds } from "./routes/infrastructure/clouds";
import { clusterContents } from "./routes/infrastructure/cluster-contents";
import { clusters } from "./routes/infrastructure/clusters";
import { credentials } from "./routes/infrastructure/credentials";
import { events } from "./routes/infrastructure/events";
import { licenses } from "./routes/infrastructure/licenses";
import { managedClusters } from "./routes/infrastructure/managed-clusters";
import { settings } from "./routes/infrastructure/settings";
import { appContents } from "./routes/protection/app-contents";
import { apps } from "./routes/protection/apps";
import { hooks } from "./routes/protection/hooks";
import { mirrors } from "./routes/protection/mirrors";

const ROUTES = [
  appContents,
  apps,
  buckets,
  certificates,
  clouds,
  clusterContents,
  clusters,
  credentials,
  directory,
  events,
  groups,
  hooks,
  licenses,
  managedClusters,
  mirrors,
  roleBindings,
  settings,
  tokens,
  users,
];

export const OWNER_EMAIL = "owner@example.com";

/** Returns the caller's user id. */
function authorize(
  account: Account,
  header: string | undefined,
  accountId: string,
  { method, path }: { method: string; path: string },
): string {
  if (!header) throw new Problem(401, 3, "The request has no token.");
  const token = account
    .table("token")
    .get(account.tokenIds.get(/^Bearer (.*)$/.exec(header)?.[1] ?? "") ?? "");
  const user = account.table("user").get(String(token?.userID));
  if (!user) throw new Problem(401, 4, "The token is invalid or revoked.");
  if (!uuid.safeParse(accountId).success) throw new Problem(400, 33, "The account id is not a UUID.");
  if (accountId !== account.id) throw new Problem(404, 2, "The collection does not exist.");
  if (user.isEnabled === "false") throw new Problem(403, 14, "The user is disabled.");
  if (!account.quirks.has("no-last-activity"))
    user.lastActTimestamp = new Date().toISOString().replace(/:\d\d\.\d+/, ":00");
  const holder = /\/users\/([^/]+)\/tokens$/.exec(path)?.[1] ?? user.id;
  if (account.quirks.has("private-tokens") && method === "GET" && holder !== user.id)
    throw new Problem(403, 11, "A user's tokens are their own.");
  const anyRoleMay = method === "GET" && !(account.quirks.has("users-need-admin") && path.endsWith("/users"));
  for (const { userID, role } of account.table("roleBinding").values()) {
    if (userID === user.id && (anyRoleMay || role === "admin" || role === "owner")) return user.id;
  }
  throw new Problem(403, 11, "The user's role does not permit this.");
}

/** Adds the first owner, and returns their token. */
export function seedOwner(account: Account): string {
  const identity = {
    email: OWNER_EMAIL,
    authID: OWNER_EMAIL,
    authProvider: "local",
    isEnabled: "true",
    state: "active",
  };
  const { id: userID } = account.table("user").add({ ...profileFields({}), ...identity });
  const binding = { accountID: account.id, principalType: "user", groupID: NIL_UUID, roleConstraints: ["*"] };
  account.table("roleBinding").add({ ...binding, userID, role: "owner" });
  return account.issueToken(account.table("token").add({ userID, name: "simulator" }).id);
}

export function createApp(account: Account, pageSize: number): Api["app"] {
  const app: Api["app"] = new Hono();
  app.use("/accounts/:account/*", (context, next) => {
    const { req } = context;
    context.set("caller", authorize(account, req.header("authorization"), req.param("account"), req));
    if (req.method !== "GET") account.keepPast();
    return next();
  });
  for (const route of ROUTES) route({ app, account, pageSize });
  const reply = (problem: Problem): Response =>
    problem.status === 404 && account.quirks.has("plain-404")
      ? Response.json({ error: problem.message }, { status: 404 })
      : problem.toResponse();
  app.notFound(() => reply(new Problem(404, 2, "The collection does not exist.")));
  app.onError((error) => reply(error instanceof Problem ? error : new Problem(500, 34, error.message)));
  return app;
}
