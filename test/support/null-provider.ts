// A test-only stand-in for hashicorp/null, built on providers/plugin, because tests download no provider.
// It has null_resource's schema and replacement rule; Terraform itself runs the provisioner.
import { randomUUID } from "node:crypto";
import { computed, map, optional, string } from "../../providers/plugin/schema";
import { serve } from "../../providers/plugin/server";

const documented = { description: "", example: "" };

export const attach = serve({
  ...documented,
  name: "null",
  schema: {},
  dataSources: [],
  ephemeralResources: [],
  configure: async () => ({}),
  resources: [
    {
      ...documented,
      name: "null_resource",
      importKey: documented,
      schema: { id: computed(string, ""), triggers: optional(map(string), "") },
      // Unlike an Astra resource, it is replaced also when a trigger is only unknown.
      plan: ({ prior, changes, requireReplacement }) => {
        if (prior && changes("triggers")) requireReplacement("triggers");
      },
      create: async () => ({ id: randomUUID() }),
      read: async () => ({}),
      update: async () => ({}),
      delete: async () => undefined,
      import: async (id) => ({ id }),
    },
  ],
});
