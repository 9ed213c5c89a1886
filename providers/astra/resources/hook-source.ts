import { createHash } from "node:crypto";
import { optional, required, string, type Values } from "../../plugin/schema";
import type { Body } from "../api/collection";
import { HOOK_SOURCES, type HookSource } from "../api/wire/hooks";
import { warnIfHooksAreOff } from "../guards/hook-switch";
import { checkLength } from "../inputs/checks";
import { checkScript, cleanScript, sameScript } from "../inputs/script";
import { count } from "../inputs/wording";
import { base64, common, orNull, orOmit } from "../store/attributes";
import { Store } from "../store/store";
import { astraResource } from "./define";

const schema = {
  ...common,
  name: required(string, "Unique in the account.", { check: checkLength(1, 63) }),
  source: required(
    string,
    "The script's text, up to 96 KiB, with any line ends. It is not secret: plans and state hold it.",
    {
      check: checkScript,
      equals: sameScript,
    },
  ),
  description: optional(string, "What it is for.", { check: checkLength(0, 511) }),
};

const textOf = ({ source }: HookSource): string => Buffer.from(source, "base64").toString();

const store = new Store({
  type: "astra_hook_source",
  schema,
  kind: HOOK_SOURCES,
  key: { field: "name" },
  name: (it) => it.name,
  toState: (item) => ({
    name: item.name,
    // Astra hides a private script.
    ...(item.source && { source: textOf(item) }),
    description: orNull(item.description),
  }),
});

/** A PUT keeps what it omits. */
const body = ({ name, source, description }: Values<typeof schema>, live?: HookSource): Body => ({
  name,
  source: base64(cleanScript(source)),
  description: orOmit(description) ?? (live?.description ? "" : undefined),
});

function summaryOf(source: string): string {
  const text = cleanScript(source);
  const hash = createHash("sha256").update(text).digest("hex").slice(0, 16);
  return `${count(text.trimEnd().split("\n").length, "line")}, SHA-256 ${hash}`;
}

export const hookSource = astraResource({
  name: "astra_hook_source",
  description:
    "A script that execution hooks run inside an app's containers. A change reaches every hook that uses it.",
  example: `resource "astra_hook_source" "example" {
  name   = "freeze"
  source = "#!/bin/sh\\nsync\\n"
}`,
  importKey: { description: "its id or name", example: "freeze" },
  schema,
  identity: { ...store.identity, unique: { attribute: "name", key: (name) => name } },

  catalog: store.catalogEntry({
    namedBy: ["name"],
    optional: true,
    astrasOwn: () => (item) => item.preloaded || item.private,
    meanings: { trust: ["source"], neutral: ["name", "description"] },
    describe: { source: summaryOf },
    unmanaged: "warning",
    export: {
      construct: "HookScript",
      props: { source: "file" },
      values: (item, { file }) => ({ source: file("scripts", "sh", textOf(item)) }),
    },
  }),

  plan: ({ prior }, context) => (prior ? undefined : warnIfHooksAreOff(context)),

  async create(planned, context) {
    return store.toState(
      await store.create(planned, { ...body(planned), sourceType: "script" }, context),
      context.session,
    );
  },

  read: store.read,

  async update(planned, prior, context) {
    return store.toState(await store.update(planned, prior, context, { body }), context.session);
  },

  delete: store.delete,
  import: store.import,
});
