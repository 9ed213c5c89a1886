import type { LoggedRequest } from "../../lib/simulator";
import { deployedAccount, EMPTY_ACCOUNT, mainExampleSummary } from "../support/app";
import type { Astra } from "../support/astra";
import { ldapSteps } from "../support/blocks";
import { describeSweep, each } from "./sweep";

const PRINCIPALS = [
  "users auditor@example.com",
  "roleBindings auditor@example.com",
  "groups Engineering",
  "roleBindings Engineering",
];
const THE_REST = [
  "certificates",
  "credentials generic",
  "credentials kubeconfig",
  "clusters",
  "managedClusters",
  "users jo@example.com",
];
const PARKED = "roleBindings jo@example.com";

function labelOf(astra: Astra, request: LoggedRequest) {
  if (request.path.includes("settings")) return `PUT ${ldapSteps([request])}`;
  const segments = request.path.split("/");
  const id = request.method === "POST" ? undefined : segments.pop();
  const collection = segments.pop()!;
  const item: any = id ? astra.one(collection.slice(0, -1), { id }) : request.body;
  const principal =
    collection === "roleBindings"
      ? (astra.all("user", { id: item.userID })[0] ?? astra.one("group", { id: item.groupID }))
      : item;
  const detail = /^(users|groups|roleBindings)$/.test(collection)
    ? (principal.email ?? principal.name)
    : item.keyType;
  return [request.method, collection, detail].filter(Boolean).join(" ");
}

describeSweep({
  example: "main",
  stack: "astra",
  labelOf,
  summaryOf: mainExampleSummary,
  phases: [
    {
      writes: [
        ...each("POST", [...PRINCIPALS, ...THE_REST, PARKED, "credentials passwordHash"]),
        "PUT enable ad.example.com",
      ],
      expected: deployedAccount(),
    },
    {
      env: { LDAP_HOST: "ad2.example.com", ALLOW_LDAP_RESET: "true" },
      writes: [
        ...each("DELETE", PRINCIPALS),
        "PUT disable ad.example.com",
        "PUT reset",
        "PUT enable ad2.example.com",
        ...each("POST", PRINCIPALS),
      ],
      expected: deployedAccount("ad2.example.com"),
    },
    {
      writes: [
        ...each("DELETE", [...PRINCIPALS, ...THE_REST]),
        `PUT ${PARKED}`,
        "PUT disable ad2.example.com",
        "PUT reset",
      ],
      expected: EMPTY_ACCOUNT,
    },
  ],
});
