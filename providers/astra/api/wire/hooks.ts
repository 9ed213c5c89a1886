import * as z from "zod/mini";
import { kind, type ItemOf } from "./kind";
import { common, flag, keyword, maybe, reference, text, texts } from "./shapes";

export const HOOK_SOURCES = kind({
  noun: "hook script",
  path: "core/v1/hookSources",
  media: "hookSource",
  version: "1.0",
  shape: z.object({
    ...common,
    name: text,
    source: text,
    description: text,
    private: flag(false),
    preloaded: flag(false),
  }),
});

export const EXECUTION_HOOKS = kind({
  noun: "execution hook",
  path: "core/v1/executionHooks",
  media: "executionHook",
  twinsShare: ["appID", "name"],
  version: "1.3",
  shape: z.object({
    ...common,
    name: text,
    hookType: keyword,
    action: keyword,
    stage: keyword,
    appID: reference,
    hookSourceID: reference,
    arguments: texts,
    matchingCriteria: maybe(z.array(z.object({ type: text, value: text }))),
    enabled: flag(true),
    description: text,
  }),
});

export type HookSource = ItemOf<typeof HOOK_SOURCES>;
export type ExecutionHook = ItemOf<typeof EXECUTION_HOOKS>;
