// What other people and other stacks do to the account.
import { kubeconfig, type Astra } from "../support/astra";
import { issueToken } from "../support/people";
import { nameOf, TEAM, TILL } from "./design";
import { switchedMirror, isReversed, formerDestinations } from "./replication-rules";
import type { Part } from "./run";

/** As every object has that some stack created. */
const OF_ANOTHER_STACK = { metadata: { labels: [{ name: "cdktf-astra-control/write-id", value: "other" }] } };

/** The replicated app, its destinations and its transfer schedules have rules of their own. */
const isOfTill = ({ name, replicate }: any) => name?.startsWith(TILL) || replicate === "true";

export class Outsiders {
  private readonly ids = new Set<string>();
  private added = 0;

  constructor(private readonly astra: Astra) {}

  /** Of a kind, the objects that the stack made or imported. */
  inside(kind: string) {
    return this.astra.all(kind).filter((it) => !this.ids.has(it.id) && !isOfTill(it));
  }

  parts(): Part[] {
    return ["schedule", "executionHook"].flatMap((kind) =>
      this.astra
        .all(kind)
        .filter((it) => !isOfTill(it))
        .map(({ id, name, appID }) => ({ kind, id, name, appId: appID, isOutside: this.ids.has(id) })),
    );
  }

  /** The users whom the stack only refers to, and whom delete_user may have taken. */
  async addMissingUsers() {
    for (const email of [nameOf("guest"), ...TEAM])
      if (!this.astra.emails().includes(email)) await this.astra.addUser(email);
  }

  /** Has the user work with a token of their own, as whoever deploys does. Returns what revokes that token. */
  async keepActive(email: string) {
    const [user] = this.astra.all("user", { email });
    if (!user) return undefined;
    await issueToken(this.astra, email);
    user.lastActTimestamp = new Date().toISOString();
    return () =>
      this.astra
        .all("token", { userID: user.id })
        .forEach(({ id }) => this.astra.sim.account.table("token").delete(id));
  }

  async add(what: string) {
    const name = `by-hand-${++this.added}-x`;
    if (what === "user") await this.astra.addUser(`${name}@example.com`, "admin", { authProvider: "ldap" });
    else if (what === "failover" || what === "reversal") await this.switchOver(what);
    else if (what === "cluster") await this.addCluster(name);
    else if (what === "app" && this.astra.all("app", { name: "shop2" }).length === 0)
      this.ids.add((await this.astra.addApp("shop2")).id);
    else for (const app of this.inside("app")) await this.addToApp(app, what, name);
  }

  private async switchOver(how: string) {
    const [mirror] = this.astra.all("appMirror", { state: "established" });
    if (mirror) await (how === "failover" ? this.astra.failOver(mirror) : this.astra.reverse(mirror));
  }

  /** Puts the replication back in its original direction. */
  async failBack() {
    const mirror = switchedMirror(this.astra);
    if (mirror)
      await (isReversed(this.astra, mirror) ? this.astra.reverse(mirror) : this.astra.resync(mirror));
  }

  /** Deletes the apps that went on serving after their relationship was removed. */
  async removeFormerDestinations() {
    for (const app of formerDestinations(this.astra)) await this.astra.delete("app", app);
  }

  private async addToApp(app: any, what: string, name: string) {
    const { astra } = this;
    const bucketID = this.inside("schedule").find(({ appID }) => appID === app.id)?.bucketID;
    if (what === "backup") astra.sim.account.addCopy("appBackup", app.id, { bucketID });
    else if (what === "schedule") this.ids.add((await astra.addSchedule(app)).id);
    else if (what === "another stack's schedule")
      this.ids.add((await astra.addSchedule(app, OF_ANOTHER_STACK)).id);
    else if (what === "hook" && astra.all("hookSource").length > 0)
      this.ids.add((await astra.addHook(app, name)).id);
  }

  private async addCluster(name: string) {
    const [cloud] = this.astra.all("cloud", { name: "lab" });
    if (!cloud) return;
    const { id } = await this.astra.addCredential(
      name,
      { base64: JSON.stringify(kubeconfig(name)) },
      "kubeconfig",
    );
    await this.astra.post("cluster", { credentialID: id }, `topology/v1/clouds/${cloud.id}/clusters`);
  }

  async removeParts() {
    for (const { kind, id, appId, isOutside } of this.parts())
      if (isOutside) await this.astra.delete(kind, { id, appID: appId });
  }
}
