import { describeLifecycle } from "../support/lifecycle";

const id = (astra: any, kind: string, name: string) => astra.one(kind, { name }).id;
const matchingCriteria = [{ type: "podName", value: "^db" }];

describeLifecycle({
  type: "astra_execution_hook",
  kind: "executionHook",
  async prepare({ astra }) {
    await astra.addCluster("prod", true);
    await Promise.all([
      astra.addApp("shop"),
      astra.addApp("store"),
      astra.addScript("a"),
      astra.addScript("b"),
    ]);
  },
  initial: (astra) => ({
    name: "freeze",
    app_id: id(astra, "app", "shop"),
    hook_source_id: id(astra, "hookSource", "a"),
    action: "snapshot",
    stage: "pre",
    arguments: ["b", "a"],
    matching_criteria: matchingCriteria,
    description: "a",
  }),
  created: { hookType: "custom", arguments: ["b", "a"], matchingCriteria, enabled: "true" },
  steps: [
    {
      set: (astra) => ({
        name: "thaw",
        hook_source_id: id(astra, "hookSource", "b"),
        action: "restore",
        stage: "post",
        enabled: false,
        arguments: undefined,
        matching_criteria: undefined,
        description: undefined,
      }),
      server: (astra) => ({
        name: "thaw",
        hookSourceID: id(astra, "hookSource", "b"),
        action: "restore",
        stage: "post",
        enabled: "false",
        arguments: [],
        matchingCriteria: [],
        description: "",
      }),
    },
    { set: (astra) => ({ app_id: id(astra, "app", "store") }), server: { name: "thaw" }, replaces: true },
  ],
  outside: {
    change: (astra, item) => astra.put("executionHook", item, { enabled: "true" }),
    attribute: "enabled",
    becomes: true,
  },
  importKey: "store/thaw",
});
