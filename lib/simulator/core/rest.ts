// The behaviour that every collection shares. A route file states only what is particular to its own.
import { createHash } from "node:crypto";
import type { Context, Hono } from "hono";
import { z } from "zod";
import type { Account, Fields, Label, Stored, Table } from "./account";
import { Problem } from "./problem";
import { listPage } from "./query";

export interface Api {
  readonly app: Hono<{ Variables: { caller: string } }>;
  readonly account: Account;
  readonly pageSize: number;
}

export type Params = Record<string, string | undefined>;
type Body<Shape extends z.ZodRawShape> = z.infer<z.ZodObject<Shape>>;

export interface Route<Post extends z.ZodRawShape, Put extends z.ZodRawShape> {
  readonly paths: readonly string[];
  readonly table: Table;
  /** Further tables that are served in the same collection. */
  readonly also?: readonly Table[];
  /** The list parameters that the collection declares. */
  readonly query: readonly string[];
  /** For a nested path: the fields that its objects have. It throws if the parent is missing. */
  readonly scope?: (params: Params) => Fields;
  /** An object as replies show it. */
  readonly show?: (item: Stored) => Stored;
  /** The oldest request version that can carry a body. */
  readonly versionFor?: (body: Fields) => string | undefined;
  readonly post?: Post;
  /** Returns the new object's fields. */
  readonly create?: (body: Body<Post>, params: Params) => Fields;
  /** Runs once the object is stored, and returns fields that only the POST reply has. */
  readonly created?: (item: Stored, body: Body<Post>) => Fields | undefined;
  readonly put?: Put;
  readonly update?: (item: Stored, body: Body<Put>) => void;
  /** Only settings were seen to say who changed them. */
  readonly recordsModifier?: boolean;
  /** A PUT answers with the object, as recorded replies do, and not with 204. */
  readonly answersPut?: boolean;
  readonly remove?: (item: Stored) => void;
  /** For a DELETE that documents no 404: the object's absence is then an internal error. */
  readonly deleteLacksNotFound?: boolean;
}

export const wireFlag = z.enum(["true", "false"]);
export const uuid = z.string().regex(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
export const sized = (min: number, max: number): z.ZodString => z.string().min(min).max(max);

export const defined = (fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

export function requireParent(account: Account, kind: string, id: string | undefined): Stored {
  const parent = account.table(kind).get(id ?? "");
  if (!parent) throw new Problem(404, 2, `The collection's ${kind} does not exist.`);
  return parent;
}

const metadata = z.object({
  labels: z.array(z.strictObject({ name: z.string(), value: z.string() })).optional(),
});

const etagOf = (item: Stored): string => createHash("md5").update(JSON.stringify(item)).digest("hex");

interface Parsed<Shape extends z.ZodRawShape> {
  readonly body: Body<Shape>;
  readonly labels?: Stored["metadata"]["labels"];
}

function bodyParser<Shape extends z.ZodRawShape>(
  { table, versionFor }: Pick<Route<Shape, Shape>, "table" | "versionFor">,
  shape: Shape,
): (context: Context) => Promise<Parsed<Shape>> {
  const schema = z.strictObject({
    type: z.literal(`application/astra-${table.kind}`),
    // NetApp's toolkit sends a version with a trailing dot.
    version: z
      .string()
      .refine((version) => table.versions.includes(version.replace(/\.$/, "")), "Unknown version"),
    id: uuid.optional(),
    metadata: metadata.optional(),
    ...(shape as z.ZodRawShape),
  });
  return async (context) => {
    if (!/^application\/([\w-]+\+)?json\b/.test(context.req.header("content-type") ?? "")) {
      throw new Problem(406, 32, "The content type is not JSON.");
    }
    const json: unknown = await context.req.json().catch(() => {
      throw new Problem(400, 7, "The body is not JSON.");
    });
    const parsed = schema.safeParse(json);
    if (!parsed.success) {
      const failures = parsed.error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`);
      throw new Problem(400, 8, "The body does not fit the schema.", {
        schemaValidationFailure: failures.join("; "),
      });
    }
    const { type: _type, version, metadata: given, ...body } = parsed.data;
    const needed = versionFor?.(body);
    if (needed && version < needed)
      throw new Problem(400, 8, "The body does not fit the schema.", {
        schemaValidationFailure: `version ${version} cannot carry these values`,
      });
    return { body: body as Body<Shape>, labels: given && (given.labels ?? []) };
  };
}

function requirePreconditions(context: Context, item: Stored): void {
  const [match, unmodified, modified] = ["match", "unmodified-since", "modified-since"].map((name) =>
    context.req.header(`if-${name}`),
  );
  const changedSince = (date: string): boolean =>
    Date.parse(item.metadata.modificationTimestamp) >= Date.parse(date) + 1000;
  if (
    (match && match !== etagOf(item)) ||
    (unmodified && changedSince(unmodified)) ||
    (modified && !changedSince(modified))
  ) {
    throw new Problem(412, 38, "The object is not in the state that the request expects.");
  }
}

export function mount<Post extends z.ZodRawShape, Put extends z.ZodRawShape>(
  api: Api,
  route: Route<Post, Put>,
): void {
  const { table, also = [], create, update, remove, show = (item: Stored): Stored => item } = route;
  const query = (): readonly string[] =>
    api.account.quirks.has("pages-everything") ? [...route.query, "continue"] : route.query;
  const parsePost = bodyParser(route, route.post ?? ({} as Post));
  const parsePut = bodyParser(route, route.put ?? ({} as Put));
  const scopeOf = (context: Context): Fields => route.scope?.(context.req.param()) ?? {};

  const kept = (labels: Label[]): Label[] =>
    labels.filter(
      ({ name }) => !api.account.quirks.has("drops-labels") || name.startsWith("astra.netapp.io/"),
    );

  const asRead = (one: Table): Table => api.account.asRead(one);

  function find(context: Context, whenMissing: Problem, tables = [table, ...also]): Stored {
    const id = context.req.param("id");
    if (!uuid.safeParse(id).success) throw new Problem(400, 35, "The resource id is not a UUID.");
    const scope = Object.entries(scopeOf(context));
    const item = tables.find((it) => it.has(id ?? ""))?.get(id ?? "");
    if (!item || scope.some(([name, value]) => item[name] !== value)) throw whenMissing;
    return item;
  }
  const notFound = (number: number): Problem => new Problem(404, number, `There is no such ${table.kind}.`);

  for (const path of route.paths.map((it) => `/accounts/:account/${it}`)) {
    const { app } = api;
    app.get(path, (context) =>
      context.json(
        listPage(
          [...asRead(table).where(scopeOf(context)), ...also.flatMap((it) => asRead(it).all())].map(show),
          new URL(context.req.url).searchParams,
          query(),
          api.pageSize,
        ),
      ),
    );
    app.get(`${path}/:id`, (context) => {
      const item = find(context, notFound(2), [table, ...also].map(asRead));
      return context.json(show(item), 200, { etag: etagOf(item) });
    });
    if (create) {
      app.post(path, async (context) => {
        const { body, labels } = await parsePost(context);
        const fields = { ...scopeOf(context), ...create(body, context.req.param()) };
        const item = table.add(defined(fields), kept(labels ?? []), context.get("caller"));
        const extras = route.created?.(item, body);
        return context.json({ ...show(item), ...extras }, 201, {
          location: `${context.req.path}/${item.id}`,
        });
      });
    }
    if (update) {
      app.put(`${path}/:id`, async (context) => {
        const { body, labels } = await parsePut(context);
        const item = find(context, notFound(1));
        requirePreconditions(context, item);
        update(item, body);
        // In place, since two views may share the list.
        if (labels) item.metadata.labels.splice(0, Infinity, ...kept(labels));
        if (route.recordsModifier) item.metadata.modifiedBy = context.get("caller");
        item.metadata.modificationTimestamp = new Date().toISOString();
        return route.answersPut ? context.json(show(item)) : context.body(null, 204);
      });
    }
    if (remove) {
      app.delete(`${path}/:id`, (context) => {
        const item = find(
          context,
          route.deleteLacksNotFound ? new Problem(500, 34, "Nothing was deleted.") : notFound(1),
        );
        remove(item);
        return context.body(null, 204);
      });
    }
    for (const known of [path, `${path}/:id`]) {
      app.all(known, () => {
        throw new Problem(405, 69, "The method is not supported here.");
      });
    }
  }
}
