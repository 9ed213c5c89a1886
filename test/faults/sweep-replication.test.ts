import { putsToMirrors, transferRules } from "../support/replication";
import { describeSweep, each } from "./sweep";

const OBJECTS = ["apps", "appMirrors", "schedules"];

const replicated = (rule: string) => ({
  apps: ["web", "web-standby"],
  mirrors: ["established"],
  rules: [rule],
  puts: [],
});

describeSweep({
  example: "replication",
  stack: "replication",
  async prepare(astra) {
    for (const name of ["production", "recovery"]) await astra.addCluster(name, true);
  },
  labelOf: (_, { method, path }) => `${method} ${path.split("/").at(method === "POST" ? -1 : -2)}`,
  summaryOf: ({ astra, sim }) => ({
    apps: astra.all("app").flatMap(({ namespaces }) => namespaces),
    mirrors: astra.all("appMirror").map(({ state }) => state),
    rules: transferRules(astra),
    puts: putsToMirrors(sim.requests),
  }),
  phases: [
    { writes: each("POST", OBJECTS), expected: replicated("MINUTELY;INTERVAL=15") },
    {
      edit({ astra_replication: blocks }) {
        for (const block of Object.values<object>(blocks))
          Object.assign(block, { every_minutes: 5, delete_destination_data: true });
      },
      writes: ["PUT schedules"],
      expected: replicated("MINUTELY;INTERVAL=5"),
    },
    { writes: each("DELETE", OBJECTS), expected: { apps: [], mirrors: [], rules: [], puts: [] } },
  ],
});
