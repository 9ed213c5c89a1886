import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TerraformVariable } from "cdktf";
import * as astra from "../../lib";
import { astraProvider } from "../../providers/astra/provider";
import { isInput } from "../../providers/plugin/schema";
import { ROOT } from "../../scripts/engine";
import { synth } from "../support/app";

const { Secret, Role } = astra;
const id = { id: "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11" };
const secret = Secret.fromEnv("NAME", { version: 1 });
const labels = { labels: { a: "b" } };
const waiting = { ...labels, timeouts: { create: "1m", update: "1m", delete: "1m" } };
const dn = "CN=a";
const pemFile = join(ROOT, "examples/main/ca.pem");
const postalAddress = {
  streetAddress1: "a",
  streetAddress2: "b",
  locality: "c",
  region: "d",
  postalCode: "e",
  country: "US",
};

/** Between them, the variants of each construct use every prop. */
const VARIANTS: [any, ...object[]][] = [
  [
    astra.User,
    {
      ...labels,
      email: "a@b",
      firstName: "a",
      lastName: "b",
      companyName: "c",
      phone: "1",
      postalAddress,
      enabled: true,
      password: secret,
      requirePasswordChange: true,
    },
    { email: "a@b", dn, ldapSetting: id },
    { email: "a@b", firstPasswordSeed: secret },
  ],
  [astra.Group, { ...labels, dn, name: "a", ldapSetting: id }],
  [
    astra.RoleBinding,
    { ...labels, role: Role.VIEWER, user: id, namespaces: [], deleteUser: true },
    { role: Role.VIEWER, group: id },
  ],
  [
    astra.Credential,
    { ...labels, name: "a", ldapBind: { dn, password: secret } },
    { kubeconfig: secret, context: "a" },
    { s3: { accessKey: secret, secretKey: secret } },
    { generic: { a: secret } },
  ],
  [astra.Certificate, { ...labels, pemFile, certUse: "rootCA", trusted: true, selfSigned: true }],
  [
    astra.LdapSetting,
    {
      ...waiting,
      connectionHost: "a",
      credential: id,
      userBaseDn: dn,
      groupBaseDn: dn,
      userSearchFilter: "(a=b)",
      groupSearchFilter: "(a=b)",
      loginAttribute: "mail",
      secureMode: "LDAP",
      port: 1,
      enabled: true,
      allowReset: true,
      preflight: { bind: { dn, password: secret }, caPem: readFileSync(pemFile, "utf8"), timeout: "1m" },
    },
  ],
  [astra.Cluster, { ...waiting, credential: id, cloud: id, name: "a" }],
  [astra.ManagedCluster, { ...waiting, cluster: id, defaultStorageClass: id, defaultBucket: id }],
  [astra.Cloud, { ...waiting, name: "a", cloudType: "gcp", credential: id, defaultBucket: id }],
  [
    astra.Bucket,
    {
      ...waiting,
      providerType: "aws",
      bucketName: "a",
      credential: id,
      serverUrl: "a",
      storageAccount: "a",
      name: "a",
    },
  ],
  [astra.License, { ...labels, source: secret }],
  [astra.Setting, { ...waiting, name: "a", config: {} }],
  [astra.HookScript, { ...labels, name: "a", source: "a", description: "a" }],
  [
    astra.ManagedApp,
    {
      ...waiting,
      cluster: id,
      name: "a",
      namespaces: ["a"],
      clusterScopedResources: [],
      deleteBackups: true,
    },
  ],
  [
    astra.Schedule,
    {
      ...labels,
      app: id,
      granularity: "custom",
      minute: 1,
      hour: 1,
      dayOfWeek: 1,
      dayOfMonth: 1,
      recurrenceRule: "a",
      snapshotRetention: 1,
      backupRetention: 1,
      bucket: id,
      enabled: true,
    },
  ],
  [
    astra.ExecutionHook,
    {
      ...labels,
      app: id,
      script: id,
      action: "backup",
      stage: "pre",
      name: "a",
      arguments: [],
      matchingCriteria: [],
      enabled: true,
      description: "a",
    },
  ],
  [
    astra.Replication,
    {
      app: id,
      to: id,
      everyMinutes: 5,
      offsetMinutes: 7,
      namespaces: { a: "b" },
      storageClass: "a",
      deleteDestinationData: true,
      timeouts: waiting.timeouts,
    },
  ],
  [astra.ApiToken, { ...labels, user: id, name: "a", valueFile: "a.token", version: 1 }],
];

/** Dotted paths down to plain values and secrets. */
function inputPaths(schema: any, prefix = ""): string[] {
  return Object.entries<any>(schema)
    .filter(([, attribute]) => isInput(attribute))
    .flatMap(([name, { type }]) =>
      type.schema && !type.schema.env ? inputPaths(type.schema, `${prefix}${name}.`) : prefix + name,
    );
}

const pathsSetIn = (blocks: any[], schema: any) => {
  const unknown = blocks.flatMap(Object.keys).filter((name) => !schema[name] && name !== "//");
  return [
    ...unknown,
    ...inputPaths(schema).filter((path) =>
      blocks.some((block) => path.split(".").reduce((it, name) => it?.[name], block) !== undefined),
    ),
  ];
};

test("the resource constructs reach exactly the provider's arguments", () => {
  const { json } = synth((stack) =>
    VARIANTS.forEach(([construct, ...variants]) =>
      variants.forEach((props, index) => new construct(stack, `${construct.name}${index}`, props)),
    ),
  );
  for (const { name, schema } of astraProvider.resources) {
    expect([name, pathsSetIn(Object.values(json.resource[name]), schema)]).toEqual([
      name,
      inputPaths(schema),
    ]);
  }
});

test("the data source constructs reach exactly the provider's arguments and fields", () => {
  // Answers every prop but the meta-arguments.
  const everyProp = new Proxy(
    {},
    {
      get: (_, name: string) =>
        ["provider", "dependsOn", "forEach", "count", "lifecycle"].includes(name) ? undefined : "a",
    },
  );
  const made: any[] = [];
  const { json } = synth((stack) => {
    for (const [name, construct] of Object.entries<any>(astra))
      if (name.startsWith("DataAstra")) made.push(new construct(stack, name, everyProp));
  });
  const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  for (const { name, schema } of astraProvider.dataSources) {
    expect([name, pathsSetIn(Object.values(json.data[name]), schema)]).toEqual([name, inputPaths(schema)]);
    const construct = made.find((it) => it.terraformResourceType === name);
    const fields = schema.ids ? (schema[name.slice(6)].type as any).element.schema : schema;
    const getters = Object.entries(
      Object.getOwnPropertyDescriptors(schema.ids ? construct.at(0) : construct),
    ).filter(([, it]) => it.get);
    const parent = name === "astra_storage_class" ? ["cluster_id"] : [];
    expect([name, [...getters.map(([key]) => snakeCase(key)), ...parent].sort()]).toEqual([
      name,
      Object.keys(fields)
        .filter((it) => it !== "named_in")
        .sort(),
    ]);
  }
});

test("AstraProvider reaches exactly the provider's arguments", () => {
  const props = {
    endpoint: "a",
    accountId: "a",
    caFile: "a",
    insecureSkipVerify: true,
    maxRetries: 1,
    maxConcurrency: 1,
    requestTimeout: "1s",
  };
  const { json } = synth((stack) => {
    const tokens = [
      secret,
      Secret.fromFile("token"),
      Secret.fromVariable(new TerraformVariable(stack, "token", {})),
    ];
    tokens.forEach(
      (token, index) => new astra.AstraProvider(stack, `p${index}`, { ...props, token, alias: `p${index}` }),
    );
  });
  expect(pathsSetIn(json.provider.astra, astraProvider.schema).filter((name) => name !== "alias")).toEqual(
    inputPaths(astraProvider.schema),
  );
});
