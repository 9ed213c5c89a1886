import { FULL_QUERY } from "../../core/query";
import { mount, requireParent, sized, type Api } from "../../core/rest";

export function tokens(api: Api): void {
  const { account } = api;
  const table = account.defineTable("token", ["1.0"]);
  const fields = { name: sized(1, 63) };
  mount(api, {
    paths: ["core/v1/users/:user/tokens"],
    table,
    query: FULL_QUERY,
    scope: ({ user }) => ({ userID: requireParent(account, "user", user).id }),
    post: fields,
    create: ({ name }) => ({ name }),
    created: ({ id }) => ({ token: account.issueToken(id) }),
    put: fields,
    update: (token, { name }) => void (token.name = name),
    remove: ({ id }) => void table.delete(id),
  });
}
