import { describeLifecycle } from "../support/lifecycle";

const cluster = (astra: any, name: string) => astra.one("cluster", { name }).id;
const ROLE = { group: "rbac.authorization.k8s.io", version: "v1", kind: "ClusterRole" };

describeLifecycle({
  type: "astra_app",
  kind: "app",
  prepare: ({ astra }) => Promise.all([astra.addCluster("prod", true), astra.addCluster("test", true)]),
  initial: (astra) => ({
    name: "shop",
    cluster_id: cluster(astra, "prod"),
    namespaces: [{ name: "web" }, { name: "payments" }],
  }),
  created: { name: "shop", state: "ready", namespaces: ["web", "payments"] },
  checkCreated: (_, app) => (app.snapshotID = "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11"),
  steps: [
    {
      set: {
        name: "store",
        delete_backups: true,
        timeouts: { update: "1m" },
        namespaces: [{ name: "payments", label_selectors: [] }, { name: "web" }],
      },
      server: { name: "store" },
      check(astra) {
        const sent = astra
          .takeWrites()
          .filter(({ method }) => method === "PUT")
          .flatMap(({ body }) => Object.keys(body));
        expect([...new Set(sent)].sort()).toEqual(["metadata", "name", "type", "version"]);
      },
    },
    {
      set: (astra) => ({
        cluster_id: cluster(astra, "test"),
        delete_backups: undefined,
        timeouts: undefined,
        namespaces: [{ name: "web", label_selectors: ["tier=db"] }],
        cluster_scoped_resources: [ROLE],
      }),
      server: {
        namespaceScopedResources: [{ namespace: "web", labelSelectors: ["tier=db"] }],
        clusterScopedResources: [{ GVK: ROLE }],
      },
      replaces: true,
    },
  ],
  outside: {
    change: (astra, item) => astra.put("app", item, { name: "other" }),
    attribute: "name",
    becomes: "other",
  },
  importKey: "store",
});
