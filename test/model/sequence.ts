// Takes one account through random steps with the real engine, and judges it at every request.
import { join } from "node:path";
import type { Fault } from "../../lib/simulator";
import { kubeconfig } from "../support/astra";
import { demoteFirstOwner } from "../support/people";
import { readJson, type Result } from "../support/process";
import { Workspace } from "../support/workspace";
import {
  addressOf,
  blocksOf,
  FIRST_APP,
  firstDesign,
  nameOf,
  thingAt,
  thingsIn,
  type Design,
} from "./design";
import { APP_EDITS, Dice, EDITS, pickFault } from "./edits";
import {
  backups,
  differences,
  erasures,
  excessRoles,
  lockOut,
  losses,
  population,
  schedulesByHand,
  unnamedSchedules,
  type Instance,
} from "./rules";

const MAX_RERUNS = 5;

export class Sequence {
  readonly log: string[] = [];
  readonly violations = new Set<string>();
  readonly counts = { steps: 0, faults: 0, refusals: 0, erasures: 0, erasuresRefused: 0 };
  private design: Design;
  /** The last design that the account matched, and each one since. */
  private designs: Design[];
  private moving = false;
  private added = 0;
  /** What the user tainted since then, as opposed to a failed create. */
  private readonly taints = new Set<string | undefined>();

  private constructor(
    private readonly workspace: Workspace,
    private readonly dice: Dice,
  ) {
    this.design = firstDesign(dice.oneIn(2), dice.oneIn(2), dice.oneIn(3));
    this.designs = [this.design];
  }

  static async start(seed: number) {
    const sequence = new Sequence(await Workspace.create(), new Dice(seed));
    const { astra } = sequence;
    await astra.addUser(nameOf("guest"));
    await astra.addCluster("by-hand-prod", true);
    await sequence.workspace.apply(sequence.blocks());
    await demoteFirstOwner(astra);
    await sequence.addByHand("cluster");
    return sequence;
  }

  private get astra() {
    return this.workspace.astra;
  }

  private blocks() {
    return blocksOf(this.design, this.astra.one("managedCluster").id);
  }

  async step(last: boolean) {
    const { below, oneIn, pick } = this.dice;
    this.counts.steps++;
    this.edit((design) =>
      Array.from({ length: 1 + below(2) }, () => pick(EDITS)(design, this.dice)).join("; "),
    );
    // Most of what can go wrong needs the flag off, and following advice leaves it on.
    if (this.design.app?.deleteBackups && !oneIn(3))
      this.edit(({ app }) => `delete_backups ${(app!.deleteBackups = false)}`);
    if (oneIn(2)) this.edit((design) => pick(APP_EDITS)(design, this.dice));
    if (oneIn(2)) await this.addByHand("backup");
    if (oneIn(4)) await this.addByHand("schedule");
    this.moving = oneIn(3);
    await this.configure();

    const grants = Object.keys(this.design.grants);
    const things = grants.length > 0 && oneIn(2) ? grants : thingsIn(this.design);
    const address = addressOf(this.design, this.design.app && oneIn(3) ? "shop" : pick(things));
    const way = pick(["", "", "", "-replace", "-replace", "-target", "taint"]);
    if (way === "taint") this.note(`taint ${address}`, await this.workspace.run("taint", address));
    if (way === "taint") this.taints.add(thingAt(address));
    const saved = pick([undefined, undefined, "nothing", "backup", "schedule", "cluster", "user"]);
    await this.apply(
      way.startsWith("-") ? [`${way}=${address}`] : [],
      saved,
      pickFault(this.dice, saved !== undefined),
    );
    // Sometimes the next edit comes before anyone has repaired this one.
    if (last || !oneIn(3)) await this.converge();
  }

  private edit(change: (design: Design) => string) {
    this.design = structuredClone(this.design);
    this.designs.push(this.design);
    this.log.push(`edit: ${change(this.design)}`);
  }

  private state(): Instance[] {
    return readJson(join(this.workspace.dir, "terraform.tfstate")).resources.flatMap(
      ({ type, name, instances }: any) =>
        instances.map(({ status, attributes }: any) => ({
          address: `${type}.${name}`,
          tainted: status === "tainted",
          attributes,
        })),
    );
  }

  private moves() {
    const held = new Set(this.state().map(({ address }) => address));
    return thingsIn(this.design).flatMap((thing) => {
      const [to, from] = [addressOf(this.design, thing), [...held].findLast((it) => thingAt(it) === thing)];
      return from && !held.has(to) ? { from, to } : [];
    });
  }

  private configure() {
    const moved = this.moving ? this.moves() : [];
    if (moved.length > 0) this.log.push(`move ${moved.map(({ to }) => to)}`);
    return this.workspace.configure(this.blocks(), { moved });
  }

  private async addByHand(kind: string) {
    const name = `by-hand-${++this.added}-x`;
    const [cloud] = this.astra.all("cloud", { name: "lab" });
    if (kind === "user") await this.astra.addUser(`${name}@example.com`, "admin", { authProvider: "ldap" });
    else if (kind === "backup")
      for (const { id } of this.astra.all("app")) this.workspace.sim.account.addCopy("appBackup", id);
    else if (kind === "schedule") for (const app of this.astra.all("app")) await this.astra.addSchedule(app);
    else if (kind === "cluster" && cloud) {
      const { id } = await this.astra.addCredential(
        name,
        { base64: JSON.stringify(kubeconfig(name)) },
        "kubeconfig",
      );
      await this.astra.post("cluster", { credentialID: id }, `topology/v1/clouds/${cloud.id}/clusters`);
    }
  }

  private note(what: string, { code, text }: Result) {
    this.log.push(`${what}: ${code === 0 ? "ok" : (text.match(/Error: .{0,220}/g) ?? []).join("\n    ")}`);
    // Terraform has only these words for a create that would now reset more than was planned.
    if (/Unexpected provider error|bug in the provider/.test(text) && !text.includes(".reset_deletes"))
      this.violations.add(`the provider misbehaved: ${text.slice(-900)}`);
  }

  private judge() {
    for (const it of [...excessRoles(this.astra, this.designs), ...lockOut(this.astra)])
      this.violations.add(it);
  }

  /** With `byHand`, the plan is saved, and someone may add an object before it is applied. */
  private async apply(flags: string[], byHand?: string, fault?: Fault & { name: string }) {
    const { workspace, astra } = this;
    const plannedBackups = backups(astra);
    const saved = byHand && (await workspace.tryPlan(undefined, ...flags));
    if (saved) this.note(`plan ${flags}, then ${byHand} by hand`, saved);
    if (saved && saved.code !== 0) return saved;
    if (byHand) await this.addByHand(byHand);

    const start = {
      state: this.state(),
      host: astra.ldap.currentConfig.connectionHost,
      before: population(astra),
      plannedBackups,
      backupsBefore: backups(astra),
      schedulesBefore: schedulesByHand(astra).map(({ name }) => name),
    };
    workspace.sim.inject({ match: () => Boolean(this.judge()) });
    const armed = fault && workspace.sim.inject(fault);
    const result = await (saved ? workspace.applySaved() : workspace.tryApply(undefined, ...flags));
    workspace.sim.clearFaults();
    await astra.settled();
    this.counts.faults += armed?.hits ?? 0;
    this.note(`apply ${flags}${armed?.hits ? ` with a fault ${fault?.name}` : ""}`, result);

    this.counts.erasures += Number(backups(astra).length < start.backupsBefore.length);
    this.counts.erasuresRefused += Number(result.text.includes("would erase its backups"));

    const replaced = flags.filter((it) => it.startsWith("-replace"));
    const plan = (saved || result).text;
    const run = { ...start, design: this.design, replaced, plan };
    for (const it of [...losses(astra, run), ...erasures(astra, run), ...unnamedSchedules(astra, run)])
      this.violations.add(it);
    this.judge();
    if (!astra.emails().includes(nameOf("guest"))) await astra.addUser(nameOf("guest"));
    return result;
  }

  /** Does what a refusal advises. False if it advises nothing that applies. */
  private followAdvice(text: string) {
    const ways: [RegExp, (design: Design) => unknown][] = [
      [/Declare one/, (design) => (design.secondSetting = false)],
      [/movedFrom/, () => (this.moving = true)],
      // Terraform's own refusal, where a removed block had create_before_destroy. The docs advise two applies.
      [/Error: Cycle/, (design) => (design.host = this.astra.ldap.currentConfig.connectionHost)],
      [/Set delete_backups = true/, (design) => this.acceptErasure(design)],
      [/Set allow_reset = true/, (design) => (design.allowReset = true)],
      [
        /create_before_destroy cannot work/,
        ({ grants, app }) => [...Object.values(grants), app].forEach((it) => it && (it.createFirst = false)),
      ],
      [
        /and a password, and apply that first/,
        (design) => Object.assign(design, structuredClone(this.withOwners())),
      ],
    ];
    const advised = ways.filter(([pattern]) => pattern.test(text));
    if (advised.length > 0)
      this.edit((design) => advised.map(([pattern, follow]) => (follow(design), pattern.source)).join("; "));
    return advised.length > 0;
  }

  /** A removed app comes back as state has it, since the flag must be applied first. */
  private acceptErasure(design: Design) {
    const held = this.state().find(({ address }) => thingAt(address) === "shop")?.attributes;
    design.app ??= { ...FIRST_APP, name: held.name, namespace: held.namespaces[0].name };
    design.app.deleteBackups = true;
  }

  /** Keeps whoever is an owner now, and puts off a reset, until there is another. */
  private withOwners() {
    const owners = this.designs
      .flatMap(({ grants }) => Object.entries(grants))
      .filter(([thing, { to }]) =>
        this.state().some(({ address, attributes: { id } }) => {
          const [live] = this.astra.all("roleBinding", { id, role: "owner" });
          return (
            thingAt(address) === thing &&
            live &&
            [live.userID, live.groupID].some((it) => population(this.astra).get(it) === nameOf(to))
          );
        }),
      );
    return {
      host: this.astra.ldap.currentConfig.connectionHost || this.design.host,
      principals: [...new Set([...this.design.principals, ...owners.map(([, { to }]) => to)])],
      grants: {
        ...this.design.grants,
        ...Object.fromEntries(owners.map(([thing, { to }]) => [thing, { to, role: "owner" }])),
      },
    };
  }

  private async applyOwnersFirst() {
    // Terraform refuses a target that leaves out a move.
    await this.workspace.configure(this.blocks());
    const owners = Object.entries(this.design.grants).filter(([, { role }]) => role === "owner");
    await this.apply(owners.map(([thing]) => `-target=${addressOf(this.design, thing)}`));
  }

  private async converge() {
    for (let reruns = 0; reruns < MAX_RERUNS && this.violations.size === 0; reruns++) {
      await this.configure();
      const { code, text } = await this.apply([]);
      if (code !== 0) {
        this.counts.refusals++;
        for (const { address, tainted } of text.includes("terraform untaint") ? this.state() : [])
          if (tainted && this.taints.has(thingAt(address)))
            this.note(`untaint ${address}`, await this.workspace.run("untaint", address));
        const advisesDeleting = text.includes("Delete them or the old app in Astra");
        for (const schedule of advisesDeleting ? schedulesByHand(this.astra) : [])
          await this.astra.delete("schedule", schedule);
        if (!this.followAdvice(text) && !advisesDeleting)
          this.violations.add("a rerun failed with no way out");
        for (const { from, to } of reruns > 0 && text.includes("terraform state mv") ? this.moves() : [])
          this.note(`state mv ${to}`, await this.workspace.run("state", "mv", from, to));
        if (reruns > 0 && text.includes("with -target if need be")) await this.applyOwnersFirst();
        // A user whom delete_user took, and whom the configuration still declares, needs one more run.
      } else if (!/The user \S+ will be deleted/.test(text)) {
        for (const it of differences(this.astra, this.design)) this.violations.add(it);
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
