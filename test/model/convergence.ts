// Compares the account with the design, so that anything missing, left over or made twice shows.
import type { Astra } from "../support/astra";
import { clusterName, nameOf, TEAM, type Design } from "./design";
import type { Outsiders } from "./outsiders";
import { switchedMirror, replicationsIn } from "./replication-rules";
import { givenRoles, heldRoles, isByHand, population } from "./rules";

const wantedBy = (design: Design) => [
  ...design.principals.map(nameOf),
  ...TEAM,
  ...givenRoles(design).map(({ name, role }) => `${name} ${role}`),
  `${design.host} true 389`,
  `script v${design.script}`,
  ...design.managed.map((it) => `manages ${clusterName(it)}`),
  ...design.buckets.map((it) => `bucket-${it}`),
  ...(design.app
    ? [
        `${design.app.name} in ${design.app.namespace} on ${clusterName(design.app.cluster)}`,
        `keeps ${design.app.retention} in bucket-${design.buckets.at(-1)}`,
        `runs v${design.script}`,
      ]
    : []),
];

function foundIn(astra: Astra, outsiders: Outsiders, leftBehind: string[]) {
  const { connectionHost, isEnabled, port } = astra.ldap.currentConfig;
  const nameById = (kind: string, id: string) => astra.all(kind, { id })[0]?.name;
  const counted = (kind: string) => astra.all(kind).filter(({ id }) => !leftBehind.includes(id));
  return [
    ...[...population(astra).values()].filter((name) => !isByHand(name)),
    ...heldRoles(astra).map(({ name, role }) => `${name} ${role}`),
    `${connectionHost} ${isEnabled} ${port}`,
    ...counted("hookSource").map(({ name }) => `script ${name}`),
    ...astra.all("managedCluster").flatMap(({ name }) => (/east|west/.test(name) ? `manages ${name}` : [])),
    ...counted("bucket").map(({ name }) => name),
    ...outsiders.inside("app").map((it) => `${it.name} in ${it.namespaces} on ${it.clusterName}`),
    ...outsiders
      .inside("schedule")
      .map((it) => `keeps ${it.backupRetention} in ${nameById("bucket", it.bucketID)}`),
    ...outsiders.inside("executionHook").map((it) => `runs ${nameById("hookSource", it.hookSourceID)}`),
  ];
}

/** `leftBehind` has the ids of the scripts and buckets that stay unmanaged, as an apply said they would. */
export function differences(astra: Astra, design: Design, outsiders: Outsiders, leftBehind: string[]) {
  const { replication } = design;
  // Edits of a replication wait while it is failed over or reversed.
  const waits = replication && switchedMirror(astra);
  const replications =
    replication && !waits ? [`replicates to ${replication.standby} every ${replication.everyMinutes}`] : [];
  const [wanted, found] = [
    [...wantedBy(design), ...replications],
    [...foundIn(astra, outsiders, leftBehind), ...(waits ? [] : replicationsIn(astra))],
  ].map((list) => list.sort().join("; "));
  return wanted === found ? [] : [`the account is not as configured:\n  ${wanted}\n  ${found}`];
}
