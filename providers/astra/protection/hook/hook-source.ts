import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import { optional, required, string } from "../../../plugin/schema";
import { HOOK_SOURCES, type HookSource } from "../../api/wire/hooks";
import { base64, common, orNull, orOmit } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { deleteOnceUnused, planEndOfUse, reuseWaiting } from "../../core/guards/in-use";
import { Store } from "../../core/store/store";
import { checkLength } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";
import { checkScript, cleanScript, sameScript } from "../../inputs/script";
import { count } from "../../text/wording";
import { warnIfHooksAreOff } from "./switch";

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
  unique: { attribute: "name", field: "name" },
  toState: (item) => ({
    name: item.name,
    // Astra does not return the text of a private script, so state keeps what it has.
    ...(item.source && { source: textOf(item) }),
    description: orNull(item.description),
  }),
  // A PUT keeps the fields that it omits, so a removed description is sent as an empty one.
  body: ({ name, source, description }, live) => ({
    name,
    // Bytes that are not UTF-8 would not survive the way through state, so an unchanged script is not sent.
    source: live && sameScript(textOf(live), source) ? undefined : base64(cleanScript(source)),
    description: orOmit(description) ?? (live?.description ? "" : undefined),
  }),
});

function summaryOf(source: string): string {
  const text = cleanScript(source);
  const hash = createHash("sha256").update(text).digest("hex").slice(0, 16);
  return `${count(text.trimEnd().split("\n").length, "line")}, SHA-256 ${hash}`;
}

export const hookSource = astraResource({
  ...store.plainResource,
  description:
    "A script that execution hooks run inside an app's containers. A change reaches every hook that uses it.",
  example: `resource "astra_hook_source" "example" {
  name   = "freeze"
  source = "#!/bin/sh\\nsync\\n"
}`,
  importKey: { description: "its id or name", example: "freeze" },

  catalog: store.catalogEntry({
    optional: true,
    astrasOwn: (item) => item.preloaded || item.private,
    meanings: { trust: ["source"], neutral: ["name", "description"] },
    describe: { source: summaryOf },
    unmanaged: "warning",
    export: {
      construct: "HookScript",
      fileProps: { source: "file" },
      values(item, { file, note }) {
        if (isUtf8(Buffer.from(item.source, "base64")))
          return { source: file("scripts", "sh", textOf(item)) };
        note(
          `The hook script ${quote(item.name)} was left out, because it is not UTF-8 text and Terraform cannot keep its bytes. Its hooks refer to it by id. To manage it, save it in Astra as UTF-8 and export again.`,
        );
        return undefined;
      },
    },
  }),

  plan: ({ prior }, context) => (prior ? undefined : warnIfHooksAreOff(context)),

  planCascade: (deletion, context) => planEndOfUse(HOOK_SOURCES.noun, deletion, context),

  async create(planned, context) {
    const reuse = (old: HookSource): Promise<HookSource> => store.overwrite(old, planned, context);
    const reused = await reuseWaiting(context, HOOK_SOURCES, ({ name }) => name === planned.name, reuse);
    return reused ? store.settled(reused, context) : store.create(planned, context, { sourceType: "script" });
  },
  delete: store.deleteWith((it, context) => deleteOnceUnused({ kind: HOOK_SOURCES, ...it }, context)),
});
