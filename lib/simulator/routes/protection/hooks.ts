import { createHash } from "node:crypto";
import { z } from "zod";
import type { Fields, Stored } from "../../core/account";
import { invalidField, keepFixed, Problem } from "../../core/problem";
import { UNPAGED_QUERY } from "../../core/query";
import { defined, mount, requireParent, sized, uuid, wireFlag, type Api, type Params } from "../../core/rest";
import { hooksAreOff } from "./hook-setting";

const description = sized(0, 511).optional();
const script = z.object({
  name: sized(1, 63),
  sourceType: z.literal("script"),
  source: z.base64().max(131_072),
  description,
});

const criterion = z.strictObject({
  type: z.enum(["containerImage", "containerName", "podName", "podLabel", "namespaceName"]),
  value: z.string(),
});
const hook = z.object({
  name: sized(1, 63),
  hookType: z.literal("custom"),
  hookSourceID: uuid,
  appID: uuid,
  description,
  action: z.enum(["snapshot", "backup", "restore", "failover"]),
  stage: z.enum(["pre", "post"]),
  arguments: z
    .array(sized(0, 127))
    .max(16)
    .refine((it) => new Set(it).size === it.length, "Entries must be unique")
    .optional(),
  matchingCriteria: z.array(criterion).max(10).optional(),
  enabled: wireFlag.optional(),
});

export function hooks(api: Api): void {
  const { account } = api;
  const sources = account.defineTable("hookSource", ["1.0"]);
  const table = account.defineTable("executionHook", ["1.0", "1.1", "1.2", "1.3"]);

  function scope({ app }: Params): Fields {
    if (hooksAreOff(account)) throw new Problem(403, 168, "The execution hooks feature is disabled.");
    return app ? { appID: requireParent(account, "app", app).id } : {};
  }

  function scriptFields(body: Partial<z.infer<typeof script>>, exceptId?: string): Fields {
    const { name, source } = body;
    if (sources.where({ name }).some(({ id }) => id !== exceptId))
      throw invalidField("name", "is already in use");
    if (/[\r\0]/.test(Buffer.from(source ?? "", "base64").toString()))
      throw invalidField("source", "must be text without carriage returns");
    return defined({ ...body, sourceMD5Checksum: source && createHash("md5").update(source).digest("hex") });
  }

  function requireWritable({ preloaded, hookType }: Stored): void {
    if (preloaded === "true" || hookType === "netapp")
      throw new Problem(403, hookType ? 73 : 71, "This one is NetApp's.");
  }

  mount(api, {
    paths: ["core/v1/hookSources"],
    table: sources,
    query: UNPAGED_QUERY,
    scope,
    show: (it) => (it.private === "true" ? { ...it, source: undefined } : it),
    post: script.shape,
    create: (body) => ({ private: "false", preloaded: "false", ...scriptFields(body) }),
    put: script.partial().shape,
    update(source, body) {
      requireWritable(source);
      Object.assign(source, scriptFields(body, source.id));
    },
    remove(source) {
      requireWritable(source);
      if (table.where({ hookSourceID: source.id }).length > 0)
        throw new Problem(403, 72, "An execution hook refers to it.");
      sources.delete(source.id);
    },
  });

  function hookFields(body: z.infer<typeof hook>): Fields {
    if (!sources.has(body.hookSourceID)) throw invalidField("hookSourceID", "does not exist");
    if (!account.table("app").has(body.appID)) throw invalidField("appID", "does not exist");
    if (body.stage === "pre" && ["restore", "failover"].includes(body.action))
      throw invalidField("stage", "must be post");
    return { enabled: "true", arguments: [], matchingCriteria: [], description: undefined, ...defined(body) };
  }

  mount(api, {
    paths: ["core/v1/executionHooks", "k8s/v1/apps/:app/executionHooks"],
    table,
    query: UNPAGED_QUERY,
    scope,
    show: (it) => (String(it.matchingCriteria) === "" ? { ...it, matchingCriteria: undefined } : it),
    post: hook.shape,
    create: hookFields,
    put: hook.partial().shape,
    update(stored, body) {
      requireWritable(stored);
      keepFixed(account, stored, body, ["appID"]);
      const { name, hookType, hookSourceID, appID, action, stage } = stored;
      const kept = account.quirks.has("schedule-put-merges")
        ? stored
        : { name, hookType, hookSourceID, appID, action, stage };
      Object.assign(stored, hookFields(hook.parse({ ...kept, ...defined(body) })));
    },
    remove(stored) {
      requireWritable(stored);
      table.delete(stored.id);
    },
  });
}
