import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { connect } from "../../providers/astra/api/client";
import { MAX_PAGES } from "../../providers/astra/api/reader";
import { GROUPS, USERS } from "../../providers/astra/api/wire/identity";
import { atEnd } from "../support/process";

/** For replies that no Astra would give, and so the simulator does not. */
async function clientOf(listener: RequestListener, options = {}) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const api = await connect({
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    accountId: randomUUID(),
    token: "token",
    ...options,
  });
  atEnd(() => (api.close(), server.close()));
  return api;
}

test("a list that never ends stops at the page limit", async () => {
  let pages = -1;
  const api = await clientOf((_, reply) =>
    reply.end(JSON.stringify({ items: [], metadata: { continue: `page${++pages}` } })),
  );
  await expect(api.of(GROUPS).list()).rejects.toThrow(`limit of ${MAX_PAGES} pages`);
  expect(pages).toBe(MAX_PAGES);
});

test("max_concurrency bounds the requests under way, and ids stay inside their path segment", async () => {
  const paths: string[] = [];
  let open = 0;
  let most = 0;
  const api = await clientOf(
    (request, reply) => {
      paths.push(request.url!);
      most = Math.max(most, ++open);
      setTimeout(() => (open--, reply.end('{"id":"x","items":[]}')), 5);
    },
    { maxConcurrency: 2 },
  );
  await Promise.all(Array.from({ length: 12 }, () => api.of(USERS).get("../a?b")));
  expect(most).toBeLessThanOrEqual(2);
  expect(paths.at(-1)).toMatch(/core\/v1\/users\/\.\.%2Fa%3Fb$/);
});

test("a single object may come wrapped in a list, with fields missing or of another type", async () => {
  const user = {
    id: "x",
    email: "a@b",
    authProvider: "LDAP",
    isEnabled: false,
    firstName: null,
    postalAddress: "",
    metadata: { labels: null },
  };
  const api = await clientOf((_, reply) => reply.end(JSON.stringify({ items: [user] })));
  expect(await api.of(USERS).get("x")).toMatchObject({
    email: "a@b",
    authProvider: "ldap",
    isEnabled: false,
    firstName: "",
    metadata: { labels: [] },
  });
});

test("replies are asked for uncompressed, since the client does not decompress them", async () => {
  let encoding;
  await clientOf(
    (request, reply) => ((encoding = request.headers["accept-encoding"]), reply.end('{"items":[]}')),
  );
  expect(encoding).toBe("identity");
});
