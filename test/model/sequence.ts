// Takes one account through random steps with the real engine, and judges it at every request.
import { join } from "node:path";
import type { Fault } from "../../lib/simulator";
import { demoteFirstOwner, issueToken, userIds } from "../support/people";
import { readJson, type Result } from "../support/process";
import { Workspace } from "../support/workspace";
import { waysOut, type Operator } from "./advice";
import { differences } from "./convergence";
import {
  addressOf,
  blocksOf,
  DEPLOYER,
  firstDesign,
  nameOf,
  TEAM_ADDRESS,
  thingAt,
  thingsIn,
  TILL,
  type Design,
  type Principal,
} from "./design";
import {
  APP_EDITS,
  Dice,
  EDITS,
  passToNewUser,
  permitEverything,
  pickFault,
  replaceApp,
  REPLICATION_EDITS,
} from "./edits";
import { Outsiders } from "./outsiders";
import {
  backups,
  deadBuckets,
  erasures,
  guardedIds,
  hiddenDeletions,
  lostProtection,
  needlessReplacement,
  unnamedParts,
} from "./protection-rules";
import { mispredictions, predictView } from "./prediction";
import { replicationPicture, replicationViolations } from "./replication-rules";
import {
  deployerLockOut,
  excessRoles,
  granting,
  lockOut,
  losses,
  needlessLossOfAccess,
  population,
  rolesLeftBehind,
} from "./rules";
import type { Instance } from "./run";

const MAX_RERUNS = 8;

export class Sequence implements Operator {
  readonly log: string[] = [];
  readonly violations = new Set<string>();
  readonly counts = {
    steps: 0,
    firstTriesPassed: 0,
    appliesPassed: 0,
    withoutRefresh: 0,
    appsMoved: 0,
    bindingsPassedOn: 0,
    behindTry: 0,
    prevented: 0,
    faults: 0,
    refusals: 0,
    erasures: 0,
    erasuresRefused: 0,
    returns: 0,
    whileSwitched: 0,
    volumesErased: 0,
    predictions: 0,
  };
  readonly outsiders: Outsiders;
  design: Design;
  designs: Design[];
  private moving = false;
  /** The step's fault, until it has struck. A refused plan makes few requests, so it waits for a later apply. */
  private fault?: Fault & { name: string };
  private readonly announcedLeftovers = new Set<string>();
  /** What the user tainted since the account last matched, as opposed to a failed create. */
  private readonly taints = new Set<string | undefined>();

  private constructor(
    private readonly workspace: Workspace,
    private readonly dice: Dice,
  ) {
    this.outsiders = new Outsiders(workspace.astra);
    this.design = firstDesign(dice.oneIn(2), dice.oneIn(2), dice.oneIn(3));
    this.designs = [this.design];
    workspace.provider = [{}, { alias: "second" }];
  }

  static async start(seed: number) {
    const sequence = new Sequence(await Workspace.create(), new Dice(seed));
    const { astra, workspace, outsiders, dice } = sequence;
    await outsiders.addMissingUsers();
    await astra.addCluster("by-hand-prod", true);
    await astra.addCluster("by-hand-recovery", true);
    await astra.addCluster("by-hand-spare", true);
    for (const name of ["by-hand-east", "by-hand-west"]) await astra.addCluster(name);
    await astra.addApp(TILL, "default");
    const imports = dice.oneIn(2) ? await sequence.addObjectsToImport() : [];
    await workspace.configure(sequence.blocks(), imports.length > 0 ? { import: imports } : {});
    await workspace.apply();
    await demoteFirstOwner(astra);
    workspace.env.ASTRA_TOKEN = await issueToken(astra, DEPLOYER);
    await outsiders.add("cluster");
    return sequence;
  }

  get astra() {
    return this.workspace.astra;
  }

  /** Imported objects lack the hidden labels that a create leaves. */
  private async addObjectsToImport() {
    const app = await this.astra.addApp("shop");
    const objects = {
      shop: app,
      daily: await this.astra.addSchedule(app),
      cy: await this.astra.addUser(nameOf("cy")),
    };
    return Object.entries(objects).map(([thing, { id }]) => ({ to: addressOf(this.design, thing), id }));
  }

  private blocks() {
    return blocksOf(this.design, userIds(this.astra), (name) => this.astra.one("cluster", { name }).id);
  }

  leftBehind = () =>
    [...this.announcedLeftovers].filter((id) => !this.state().some(({ attributes }) => attributes.id === id));

  /** With `erasing`, the step is sure to replace an app that has a backup, so that no sequence goes without that. */
  async step(last: boolean, erasing: boolean) {
    const { below, oneIn, pick } = this.dice;
    const isCareful = erasing || oneIn(2);
    this.counts.steps++;
    this.edit((design) =>
      Array.from({ length: 1 + below(2) }, () => pick(EDITS)(design, this.dice)).join("; "),
    );
    // Most of what can go wrong needs the flag off, and following advice leaves it on.
    if (this.design.app?.deleteBackups && !oneIn(3))
      this.edit(({ app }) => `delete_backups ${(app!.deleteBackups = false)}`);
    if (!oneIn(3)) this.edit((design) => pick(APP_EDITS)(design, this.dice));
    if (this.design.replication?.mayErase && oneIn(2))
      this.edit(({ replication }) => `delete_destination_data ${(replication!.mayErase = false)}`);
    if (oneIn(2)) this.edit((design) => pick(REPLICATION_EDITS)(design, this.dice));
    const revokeToken = oneIn(4) ? await this.passBindingOn() : undefined;
    if (erasing) this.edit(replaceApp);
    if (isCareful) this.edit(permitEverything);
    if (oneIn(2)) await this.outsiders.failBack();
    if (oneIn(3)) await this.addOutside(pick(["failover", "reversal"]));
    if (erasing || oneIn(2)) await this.addOutside("backup");
    if (oneIn(3)) await this.addOutside(pick(["schedule", "another stack's schedule", "hook", "app"]));
    this.moving = isCareful || oneIn(3);
    await this.configure();

    const grants = Object.keys(this.design.grants);
    const things = grants.length > 0 && oneIn(2) ? grants : thingsIn(this.design);
    const address = addressOf(this.design, this.design.app && oneIn(3) ? "shop" : pick(things));
    const way = pick(["", "", "", "-replace", "-replace", "-target", "taint"]);
    if (way === "taint") this.note(`taint ${address}`, await this.workspace.run("taint", address));
    if (way === "taint") this.taints.add(thingAt(address));
    const saved = pick([
      undefined,
      undefined,
      "nothing",
      "backup",
      "schedule",
      "cluster",
      "user",
      "failover",
      "reversal",
    ]);
    const flags = [
      ...(way.startsWith("-") ? [`${way}=${address}`] : []),
      ...(oneIn(3) ? ["-parallelism=1"] : []),
      ...(oneIn(4) ? ["-refresh=false"] : []),
    ];
    this.fault = pickFault(this.dice, saved !== undefined);
    const { code } = await this.apply(flags, saved);
    revokeToken?.();
    this.counts.firstTriesPassed += Number(code === 0);
    if (code !== 0 && oneIn(4)) this.goBack();
    // Sometimes the next edit comes before anyone has repaired this one.
    if (last || erasing || !oneIn(3)) await this.converge();
  }

  private async passBindingOn() {
    let holder: Principal | undefined;
    this.edit(
      (design) => `the active ${(holder = passToNewUser(design)) ?? "nobody"} gives way to a new user`,
    );
    this.counts.bindingsPassedOn += Number(holder !== undefined);
    return holder && this.outsiders.keepActive(nameOf(holder));
  }

  private goBack() {
    this.counts.returns++;
    this.edit((design) => {
      delete design.app;
      delete design.replication;
      // A list that has its keys keeps them, since the moves are written one way only.
      const { keyed } = design.team;
      Object.assign(design, structuredClone(this.designs[0])).team.keyed = keyed;
      return "back to the old code";
    });
  }

  edit(change: (design: Design) => unknown) {
    this.design = structuredClone(this.design);
    this.designs.push(this.design);
    this.log.push(`edit: ${change(this.design)}`);
  }

  private addOutside(what: string) {
    this.log.push(`outside: ${what}`);
    return this.outsiders.add(what);
  }

  state(): Instance[] {
    return readJson(join(this.workspace.dir, "terraform.tfstate")).resources.flatMap(
      ({ type, name, instances }: any) =>
        instances.map(({ status, attributes, index_key, deposed }: any) => ({
          address: `${type}.${name}`,
          key: index_key,
          tainted: status === "tainted",
          deposed: deposed !== undefined,
          attributes,
        })),
    );
  }

  private moves() {
    const held = new Set(this.state().map(({ address }) => address));
    return thingsIn(this.design).flatMap((thing) => {
      const to = addressOf(this.design, thing);
      const from = [...held].findLast((it) => thingAt(it) === thing);
      return from && !held.has(to) ? { from, to } : [];
    });
  }

  /** Gives each instance of a list that had count the key of its user. */
  private teamMoves() {
    const held = this.state().filter(({ address }) => address === TEAM_ADDRESS && this.design.team.keyed);
    const taken = new Set(held.map(({ key }) => key));
    return held.flatMap(({ key, attributes }) => {
      const email = population(this.astra).get(attributes.user_id);
      if (typeof key !== "number" || !email || taken.has(email)) return [];
      taken.add(email);
      return { from: `${TEAM_ADDRESS}[${key}]`, to: `${TEAM_ADDRESS}["${email}"]` };
    });
  }

  private configure() {
    const moved = [...(this.moving ? this.moves() : []), ...this.teamMoves()];
    if (moved.length > 0) this.log.push(`move ${moved.map(({ to }) => to)}`);
    return this.workspace.configure(this.blocks(), { moved });
  }

  private note(what: string, { code, text }: Result) {
    this.log.push(`${what}: ${code === 0 ? "ok" : (text.match(/Error: .{0,400}/g) ?? []).join("\n    ")}`);
    this.counts.prevented += Number(text.includes("lifecycle.prevent_destroy set"));
    // Terraform has only these words for a create that would now reset more than was planned, or a look-up that differs.
    const blamed = [...text.matchAll(/Error: ((?:(?!Error: ).)*?)bug in the provider/g)].map(([, it]) => it!);
    const stopped = [
      ...text.matchAll(
        /for (astra_\w+\.\w+) to include new values [^.]* changed the planned action from Update/g,
      ),
    ];
    const isExpected = (error: string) =>
      error.includes(".reset_deletes") || stopped.some(([, address]) => error.includes(`for ${address} `));
    if (text.includes("Unexpected provider error") || !blamed.every(isExpected))
      this.violations.add(`the provider misbehaved: ${text.slice(-900)}`);
  }

  private judge() {
    const { astra } = this;
    for (const it of [
      ...excessRoles(astra, this.designs),
      ...lockOut(astra),
      ...deployerLockOut(astra),
      ...deadBuckets(astra),
    ])
      this.violations.add(it);
  }

  /** With `byHand`, the plan is saved, and someone may add an object before it is applied. */
  private async apply(flags: string[], byHand?: string) {
    const { workspace, astra, fault } = this;
    const plannedBackups = backups(astra);
    const saved = byHand && (await workspace.tryPlan(undefined, ...flags));
    if (saved) this.note(`plan ${flags}, then ${byHand} by hand`, saved);
    if (saved && saved.code !== 0) return { ...saved, wasDisturbed: false };
    if (byHand) await this.outsiders.add(byHand);
    const predicted = saved ? await predictView(workspace) : undefined;

    const start = {
      state: this.state(),
      host: astra.ldap.currentConfig.connectionHost,
      before: population(astra),
      plannedBackups,
      backupsBefore: backups(astra),
      grantingBefore: granting(astra),
      partsBefore: this.outsiders.parts(),
      replicationBefore: replicationPicture(astra),
    };
    workspace.sim.requests.length = 0;
    const idsBefore = guardedIds(astra);
    const clusterBefore = this.outsiders.inside("app")[0]?.clusterID;
    workspace.sim.inject({ match: () => Boolean(this.judge()) });
    const armed = fault && workspace.sim.inject(fault);
    const result = await (saved ? workspace.applySaved() : workspace.tryApply(undefined, ...flags));
    workspace.sim.clearFaults();
    await astra.settled();
    const wasDisturbed = Boolean(armed?.hits);
    if (wasDisturbed) this.fault = undefined;
    for (const [, id] of result.text.matchAll(/no longer in state. Import it by its id ([\w-]+)/g))
      this.announcedLeftovers.add(id!);
    this.counts.faults += Number(wasDisturbed);
    this.counts.appliesPassed += Number(result.code === 0);
    this.counts.withoutRefresh += Number(flags.includes("-refresh=false"));
    this.counts.behindTry += Number(this.design.tried);
    this.counts.appsMoved += Number(
      clusterBefore !== undefined &&
        this.outsiders.inside("app").some((it) => it.clusterID !== clusterBefore),
    );
    this.note(`apply ${flags}${armed?.hits ? ` with a fault ${fault?.name}` : ""}`, result);

    this.counts.erasures += Number(backups(astra).length < start.backupsBefore.length);
    this.counts.erasuresRefused += Number(result.text.includes("would erase its backups"));
    this.counts.whileSwitched += Number(start.replicationBefore.switched !== undefined);
    this.counts.volumesErased += Number(
      start.replicationBefore.volumes.some(({ id }) => astra.all("volume", { id }).length === 0),
    );

    const run = {
      ...start,
      design: this.design,
      flags,
      plan: (saved || result).text,
      failure: result.code === 0 ? undefined : result.text,
    };
    const violations = [
      ...losses(astra, run),
      ...rolesLeftBehind(astra, run),
      ...needlessLossOfAccess(astra, run),
      ...erasures(astra, run),
      ...unnamedParts(astra, run),
      ...needlessReplacement(astra, run, idsBefore),
      ...hiddenDeletions(astra, run, idsBefore),
      ...lostProtection(astra, run, this.outsiders.parts()),
      ...replicationViolations(astra, run, workspace.sim.requests),
    ];
    if (predicted && result.code === 0) {
      this.counts.predictions++;
      violations.push(...(await mispredictions(workspace, predicted)));
    }
    for (const it of violations) this.violations.add(it);
    this.judge();
    await this.outsiders.addMissingUsers();
    return { ...result, wasDisturbed };
  }

  async move() {
    for (const { from, to } of this.moving ? this.moves() : [])
      this.note(`state mv ${to}`, await this.workspace.run("state", "mv", from, to));
    this.moving = true;
  }

  async untaint() {
    for (const { address, tainted } of this.state())
      if (tainted && this.taints.has(thingAt(address)))
        this.note(`untaint ${address}`, await this.workspace.run("untaint", address));
  }

  async forget(address: string) {
    this.note(`state rm ${address}`, await this.workspace.run("state", "rm", address));
  }

  async import(address: string, id: string) {
    this.note(`import ${address}`, await this.workspace.run("import", address, id));
  }

  async applyOnly(addresses: string[]) {
    // Terraform refuses a target that leaves out a move.
    await this.workspace.configure(this.blocks());
    await this.apply(addresses.map((it) => `-target=${it}`));
  }

  private async converge() {
    for (let reruns = 0; reruns < MAX_RERUNS && this.violations.size === 0; reruns++) {
      await this.configure();
      const { code, text, wasDisturbed } = await this.apply(
        this.dice.oneIn(3) ? ["-parallelism=1"] : [],
        reruns === 1 ? "nothing" : undefined,
      );
      if (wasDisturbed) continue;
      if (code !== 0) {
        this.counts.refusals++;
        const ways = waysOut(text, this);
        if (ways.length === 0)
          this.violations.add("a legitimate change failed, or a refusal gave no way out");
        for (const { follow } of ways) await follow(this);
        // A user whom delete_user took, and whom the configuration still declares, needs one more run.
      } else if (!this.design.principals.some((who) => text.includes(`${nameOf(who)} will be deleted`))) {
        for (const it of differences(this.astra, this.design, this.outsiders, this.leftBehind()))
          this.violations.add(it);
        if (!text.includes("No changes.") && !(await this.workspace.tryPlan()).text.includes("No changes."))
          this.violations.add("the plan after a rerun is not empty");
        this.designs = [this.design];
        this.taints.clear();
        return;
      }
    }
    if (this.violations.size === 0) this.violations.add("following the advice led nowhere");
  }
}
