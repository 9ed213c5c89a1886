import type { LoggedRequest } from "../../lib/simulator";
import type { Astra } from "../support/astra";
import { SMTP } from "../support/blocks";
import type { Workspace } from "../support/workspace";
import { describeSweep, each } from "./sweep";

const PROTECTION = [
  "apps",
  "schedules daily",
  "schedules hourly",
  "hookSources",
  "executionHooks",
  "licenses",
];
const THE_REST = ["credentials s3", "buckets", "credentials kubeconfig", "clusters", "managedClusters"];

function labelOf(astra: Astra, { method, path, body }: LoggedRequest) {
  const segments = path.split("/");
  const id = method === "POST" ? undefined : segments.pop();
  const collection = segments.pop()!;
  const item: any = id ? astra.all(collection.slice(0, -1), { id })[0] : body;
  return [method, collection, item?.granularity ?? item?.keyType].filter(Boolean).join(" ");
}

const decoded = (text: string) => Buffer.from(text, "base64").toString();

const summaryOf = ({ astra }: Workspace) => ({
  apps: astra.all("app").map(({ name, state }) => `${name} ${state}`),
  schedules: astra
    .all("schedule")
    .map((it) => `${it.granularity} ${it.snapshotRetention}`)
    .sort(),
  scripts: astra.all("hookSource").map(({ source }) => decoded(source).split("\n")[0]),
  hooks: astra.all("executionHook").map(({ stage }) => stage),
  licenses: astra.all("license", { isEvaluation: "false" }).map(({ licenseText }) => decoded(licenseText)),
  port: astra.one("otherSetting").currentConfig.port,
  counts: ["bucket", "credential", "managedCluster"].map((kind) => astra.all(kind).length),
});

function edit(resources: any) {
  const set = (type: string, changes: object) => {
    for (const block of Object.values<object>(resources[`astra_${type}`])) Object.assign(block, changes);
  };
  set("app", { name: "store" });
  set("schedule", { snapshot_retention: 9 });
  set("hook_source", { source: "sync\n" });
  set("execution_hook", { stage: "post" });
  set("setting", { config: JSON.stringify({ ...SMTP, port: 25 }) });
}

describeSweep({
  example: "apps",
  stack: "apps",
  labelOf,
  summaryOf,
  phases: [
    {
      env: { ASTRA_LICENSE: "first-licence", S3_ACCESS_KEY: "access-key", S3_SECRET_KEY: "secret-key" },
      writes: ["PUT settings", ...each("POST", [...PROTECTION, ...THE_REST])],
      expected: {
        apps: ["shop ready"],
        schedules: ["daily 7", "hourly 4"],
        scripts: ["#!/bin/sh"],
        hooks: ["pre"],
        licenses: ["first-licence"],
        port: 587,
        counts: [1, 2, 1],
      },
    },
    {
      env: { ASTRA_LICENSE: "second-licence" },
      edit,
      writes: each("PUT", ["settings", ...PROTECTION]),
      expected: {
        apps: ["store ready"],
        schedules: ["daily 9", "hourly 9"],
        scripts: ["sync"],
        hooks: ["post"],
        licenses: ["second-licence"],
        port: 25,
        counts: [1, 2, 1],
      },
    },
    {
      writes: each("DELETE", [...PROTECTION, ...THE_REST]),
      // A setting cannot be deleted.
      expected: {
        apps: [],
        schedules: [],
        scripts: [],
        hooks: [],
        licenses: [],
        port: 25,
        counts: [0, 0, 0],
      },
    },
  ],
});
