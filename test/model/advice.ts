// Every refusal that the model accepts: when it is justified, and what a user does on reading it. Any other change is
// legitimate, and must take one apply.
import type { Astra } from "../support/astra";
import {
  addressOf,
  clusterName,
  CLUSTERS,
  FIRST_APP,
  isLookedUp,
  FIRST_REPLICATION,
  nameOf,
  TEAM_ADDRESS,
  thingAt,
  thingsIn,
  type Design,
} from "./design";
import type { Outsiders } from "./outsiders";
import { backups, clusterIdOf } from "./protection-rules";
import { switchedMirror, formerDestinations } from "./replication-rules";
import { population } from "./rules";
import type { Instance } from "./run";

/** The user at the keyboard. */
export interface Operator {
  readonly astra: Astra;
  readonly outsiders: Outsiders;
  readonly design: Design;
  /** The last design that the account matched, and each one since. */
  readonly designs: Design[];
  state(): Instance[];
  edit(change: (design: Design) => unknown): void;
  /** Writes moved blocks, or edits state if it has done so already. */
  move(): Promise<void>;
  untaint(): Promise<void>;
  forget(address: string): Promise<void>;
  import(address: string, id: string): Promise<void>;
  /** The ids of the scripts and buckets that an apply said would stay unmanaged. */
  leftBehind(): string[];
  applyOnly(addresses: string[]): Promise<unknown>;
}

interface Way {
  says: RegExp;
  isJustified(operator: Operator): boolean;
  follow(operator: Operator): unknown;
}

const heldApps = (operator: Operator) =>
  operator.state().filter(({ address }) => thingAt(address) === "shop");

const deposedWithoutFlag = (operator: Operator) =>
  heldApps(operator).filter(({ deposed, attributes }) => deposed && !attributes.delete_backups);

const hasNewAddress = (operator: Operator) => {
  const wanted = thingsIn(operator.design).map((thing) => addressOf(operator.design, thing));
  return operator.state().some(({ address }) => thingAt(address) && !wanted.includes(address));
};

const dropsAnApp = (operator: Operator) =>
  heldApps(operator).some(
    ({ address, tainted, attributes }, index) =>
      index > 0 ||
      tainted ||
      address !== addressOf(operator.design, "shop") ||
      attributes.cluster_id !== clusterIdOf(operator.astra, operator.design) ||
      operator.state().some((it) => it.tainted && it.attributes.id === attributes.cluster_id) ||
      attributes.namespaces[0].name !== operator.design.app?.namespace,
  );

/** The script and buckets that the design wants, and that an earlier apply left in Astra. */
function leftoversWanted({ astra, design, leftBehind }: Operator) {
  const wanted = [
    ["hookSource", `v${design.script}`, `astra_hook_source.v${design.script}`],
    ...design.buckets.map((it) => ["bucket", `bucket-${it}`, `astra_bucket.v${it}`]),
  ];
  return wanted.flatMap(([kind, name, address]) =>
    astra
      .all(kind!, { name })
      .flatMap(({ id }) => (leftBehind().includes(id) ? { address: address!, id } : [])),
  );
}

/** The bindings that kept their role in a replacement that failed midway. */
const keptRoles = (operator: Operator) =>
  operator.astra
    .all("roleBinding")
    .filter(
      ({ role, metadata }) =>
        role !== "viewer" && metadata.labels.some(({ name }: any) => name.endsWith("/parked")),
    )
    .filter(({ id }) => !operator.state().some(({ attributes }) => attributes.id === id));

async function importKeptRoles(operator: Operator) {
  const { astra, design } = operator;
  for (const { id, userID } of keptRoles(operator)) {
    const isHeld = (thing: string) => operator.state().some(({ address }) => thingAt(address) === thing);
    const grants = Object.entries(design.grants).filter(
      ([, { to }]) => nameOf(to) === population(astra).get(userID),
    );
    const [thing] = grants.find(([it]) => !isHeld(it)) ?? [];
    if (thing) await operator.import(addressOf(design, thing), id);
  }
}

const changesHolder = (operator: Operator) =>
  operator.state().some(({ address, attributes: { user_id, group_id } }) => {
    const grant = operator.design.grants[thingAt(address) ?? ""];
    return grant && nameOf(grant.to) !== population(operator.astra).get(user_id ?? group_id);
  });

const heldReplication = (operator: Operator) =>
  operator.state().find(({ address }) => thingAt(address) === "mirror");

function dropsReplication(operator: Operator) {
  const held = heldReplication(operator);
  const { design } = operator;
  if (!held) return false;
  return (
    held.tainted ||
    held.address !== addressOf(design, "mirror") ||
    held.attributes.namespace_mapping.default !== design.replication?.standby
  );
}

const onlyDeposed = (operator: Operator) =>
  operator.state().filter(({ address }, _, all) => all.every((it) => it.address !== address || it.deposed));

/** The old addresses of an LDAP setting that state also holds at its new one, as after a rename and -target. */
function staleSettings(operator: Operator) {
  const wanted = addressOf(operator.design, "ldap");
  const held = operator.state().flatMap(({ address }) => (thingAt(address) === "ldap" ? address : []));
  return held.includes(wanted) ? held.filter((it) => it !== wanted) : [];
}

const liveHost = ({ astra }: Operator): string => astra.ldap.currentConfig.connectionHost;

/** A removed app comes back as state has it, since the flag must be applied first. */
function acceptErasure(operator: Operator) {
  const held = heldApps(operator)[0]?.attributes;
  operator.edit((design) => {
    if (!design.app) {
      const cluster = CLUSTERS.find(
        (it) => clusterName(it) === population(operator.astra).get(held.cluster_id),
      )!;
      design.app = { ...FIRST_APP, name: held.name, namespace: held.namespaces[0].name, cluster };
      if (!isLookedUp(cluster)) design.managed = [...new Set([...design.managed, cluster])];
    }
    design.app.deleteBackups = true;
  });
}

/** Keeps whoever is an owner now, and puts off a reset, until there is another. */
async function keepOwners(operator: Operator) {
  const { astra } = operator;
  const owners = operator.designs
    .flatMap(({ grants }) => Object.entries(grants))
    .filter(([thing, { to }]) =>
      operator.state().some(({ address, attributes: { id } }) => {
        const [live] = astra.all("roleBinding", { id, role: "owner" });
        const names = [live?.userID, live?.groupID].map((it) => population(astra).get(it));
        return thingAt(address) === thing && names.includes(nameOf(to));
      }),
    );
  const before = JSON.stringify(operator.design);
  operator.edit((design) => {
    design.host = liveHost(operator) || design.host;
    design.principals = [...new Set([...design.principals, ...owners.map(([, { to }]) => to)])];
    for (const [thing, { to }] of owners) design.grants[thing] = { to, role: "owner" };
  });
  if (JSON.stringify(operator.design) !== before) return;
  const wanted = Object.entries(operator.design.grants).filter(([, { role }]) => role === "owner");
  await operator.applyOnly(wanted.map(([thing]) => addressOf(operator.design, thing)));
}

const always = () => true;

const WAYS: Way[] = [
  {
    // On an app with no labelled schedule, one that was just made by hand may look like the one whose reply was lost.
    says: /Astra may have created the schedule/,
    isJustified: (it) => it.outsiders.parts().some(({ kind, isOutside }) => kind === "schedule" && isOutside),
    follow: (it) => it.forget(addressOf(it.design, "daily")),
  },
  {
    says: /too late for that: delete the old app in Astra/,
    isJustified: (it) => deposedWithoutFlag(it).length > 0,
    async follow(it) {
      for (const { attributes } of deposedWithoutFlag(it)) await it.astra.delete("app", attributes);
    },
  },
  {
    // The app's new cluster was not known, so the plan showed an update. The next one shows the replacement.
    says: /inconsistent final plan|The cluster \S+ has apps/,
    isJustified: (it) =>
      heldApps(it).some(({ attributes }) => attributes.cluster_id !== clusterIdOf(it.astra, it.design)),
    follow: () => undefined,
  },
  {
    // The same, for a binding whose new user or group was not known.
    says: /inconsistent final plan/,
    isJustified: changesHolder,
    follow: () => undefined,
  },
  {
    says: /lifecycle.prevent_destroy set/,
    isJustified: dropsAnApp,
    follow: (it) => it.edit(({ app }) => (app!.preventDestroy = false)),
  },
  {
    says: /The (hook script|bucket) \S+ already exists/,
    isJustified: (it) => leftoversWanted(it).length > 0,
    async follow(it) {
      for (const { address, id } of leftoversWanted(it)) await it.import(address, id);
    },
  },
  {
    says: /An earlier apply left the \w+ role/,
    isJustified: (it) => keptRoles(it).length > 0,
    follow: importKeptRoles,
  },
  {
    says: /Declare one/,
    isJustified: (it) => it.design.secondSetting || hasNewAddress(it),
    follow: (it) => it.edit((design) => (design.secondSetting = false)),
  },
  { says: /movedFrom/, isJustified: hasNewAddress, follow: (it) => it.move() },
  {
    says: /change it to for_each/,
    isJustified: (it) =>
      it.state().some(({ address, key, attributes }) => {
        const holder = population(it.astra).get(attributes.user_id);
        return address === TEAM_ADDRESS && typeof key === "number" && it.design.team.members[key] !== holder;
      }),
    follow: (it) => it.edit(({ team }) => (team.keyed = true)),
  },
  {
    says: /First apply whatever that user_id waits for/,
    isJustified: (it) =>
      it
        .state()
        .some(
          ({ address, attributes }) =>
            address === "terraform_data.unrelated" && attributes.input.value !== it.design.unrelated,
        ),
    follow: (it) => it.applyOnly(["terraform_data.unrelated"]),
  },
  {
    // Terraform's own refusal, where a removed block had create_before_destroy. The docs advise two applies.
    says: /Error: Cycle/,
    isJustified: always,
    follow: (it) => it.edit((design) => (design.host = liveHost(it))),
  },
  {
    says: /set delete_backups = true/i,
    isJustified: (it) => backups(it.astra).length > 0 && dropsAnApp(it),
    follow: acceptErasure,
  },
  {
    says: /set delete_destination_data = true/,
    isJustified: dropsReplication,
    follow(it) {
      const { attributes: held } = heldReplication(it)!;
      it.edit((design) => {
        design.replication ??= { ...FIRST_REPLICATION, standby: held.namespace_mapping.default };
        design.replication.mayErase = true;
      });
    },
  },
  {
    says: /Make the change once the relationship is established in its original direction/,
    isJustified: (it) => switchedMirror(it.astra) && dropsReplication(it),
    follow: (it) => it.outsiders.failBack(),
  },
  {
    says: /already runs at the destination|More than one app matches/,
    isJustified: (it) => formerDestinations(it.astra).length > 0,
    follow: (it) => it.outsiders.removeFormerDestinations(),
  },
  {
    says: /would disable LDAP.*If state holds it twice/,
    isJustified: (it) => staleSettings(it).length > 0,
    follow: (it) => it.forget(staleSettings(it)[0]!),
  },
  {
    says: /left it deposed/,
    isJustified: (it) => onlyDeposed(it).length > 0,
    async follow(it) {
      for (const { address, attributes } of onlyDeposed(it)) {
        await it.forget(address);
        await it.import(address, attributes.id);
      }
    },
  },
  {
    says: /Keep the bucket as it is/,
    isJustified: (it) => it.astra.all("appBackup").some(({ bucketID }) => bucketID),
    follow: (it) => {
      const held = it.state().flatMap(({ address }) => /^astra_bucket\.v(\d+)$/.exec(address)?.[1] ?? []);
      it.edit(({ buckets }) => buckets.unshift(...held.map(Number).filter((n) => !buckets.includes(n))));
    },
  },
  {
    says: /The app shop2 already exists|already has an app called shop2|Another app on that cluster has this name/,
    isJustified: (it) => it.astra.all("app", { name: "shop2" }).length > 0,
    follow: (it) => it.edit(({ app }) => app && (app.name = "shop3")),
  },
  {
    says: /Set allow_reset = true/,
    isJustified: (it) =>
      it.design.host !== liveHost(it) || hasNewAddress(it) || it.state().some(({ tainted }) => tainted),
    follow: (it) => it.edit((design) => (design.allowReset = true)),
  },
  {
    says: /turn off create_before_destroy/,
    isJustified: ({ designs }) =>
      designs.some(({ grants, app }) => [...Object.values(grants), app].some((it) => it?.createFirst)),
    follow: (it) =>
      it.edit(({ grants, app }) =>
        [...Object.values(grants), app].forEach((one) => one && (one.createFirst = false)),
      ),
  },
  { says: /and a password, and apply that first/, isJustified: always, follow: keepOwners },
  {
    says: /terraform untaint/,
    isJustified: (it) => it.state().some(({ tainted }) => tainted),
    follow: (it) => it.untaint(),
  },
  {
    says: /If they may all be lost, delete the old app/,
    isJustified: (it) => it.outsiders.parts().some(({ isOutside }) => isOutside),
    follow: (it) => it.outsiders.removeParts(),
  },
];

/** The ways out that a failed run's errors give, and that fit the facts. */
export function waysOut(text: string, operator: Operator) {
  const errors = text.slice(text.indexOf("Error: "));
  return WAYS.filter(({ says, isJustified }) => says.test(errors) && isJustified(operator));
}
