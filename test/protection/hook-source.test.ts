import { base64 } from "../support/astra";
import { describeLifecycle } from "../support/lifecycle";

describeLifecycle({
  type: "astra_hook_source",
  kind: "hookSource",
  initial: { name: "freeze", source: "\uFEFF#!/bin/sh\r\nsync\r\n", description: "a" },
  created: { name: "freeze", source: base64("#!/bin/sh\nsync\n"), description: "a" },
  steps: [
    {
      set: { name: "thaw", source: "true", description: undefined },
      server: {
        name: "thaw",
        source: base64("true"),
        sourceMD5Checksum: expect.any(String),
        description: "",
      },
    },
  ],
  outside: {
    change: (astra, item) => astra.put("hookSource", item, { source: base64("rm") }),
    attribute: "source",
    becomes: "rm",
  },
  importKey: "thaw",
});
