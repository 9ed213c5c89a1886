import { startSimulator, type Simulator, type SimulatorOptions } from "../../lib/simulator";
import { atEnd, until } from "./process";

const PATHS: Record<string, string> = {
  cloud: "topology/v1/clouds",
  cluster: "topology/v1/clusters",
  managedCluster: "topology/v1/managedClusters",
  bucket: "topology/v1/buckets",
  app: "k8s/v2/apps",
  appMirror: "k8s/v1/appMirrors",
};

export const base64 = (text: string) => Buffer.from(text).toString("base64");

export const kubeconfig = (name: string, token = "cluster-token") => ({
  apiVersion: "v1",
  kind: "Config",
  clusters: [{ name, cluster: { server: `https://${name}.example.com` } }],
  users: [{ name: "astra", user: { token } }],
  contexts: [{ name, context: { cluster: name, user: "astra" } }],
  "current-context": name,
});

/** The simulator as an administrator with curl sees it, without the provider. */
export class Astra {
  constructor(readonly sim: Simulator) {}

  /** With the strict reading of an LDAP reset, so that a missing step fails a test. */
  static async start(options?: SimulatorOptions) {
    const sim = await startSimulator({
      settleMs: 5,
      ...options,
      quirks: ["reset-needs-disable", ...(options?.quirks ?? [])],
    });
    atEnd(() => sim.close());
    return new Astra(sim);
  }

  all(kind: string, fields = {}): any[] {
    return this.sim.account.table(kind).where(fields);
  }

  one(kind: string, fields = {}): any {
    const found = this.all(kind, fields);
    if (found.length !== 1) throw new Error(`${found.length} of ${kind} match ${JSON.stringify(fields)}`);
    return found[0];
  }

  get ldap() {
    return this.one("setting");
  }

  emails() {
    return this.all("user")
      .map((user) => user.email)
      .sort();
  }

  roleOf(email: string) {
    return this.one("roleBinding", { userID: this.one("user", { email }).id });
  }

  /** The writes since the last call. */
  takeWrites() {
    return this.sim.requests.splice(0).filter(({ method }) => method !== "GET") as any[];
  }

  fetch(method: string, path: string, body?: object, headers = {}) {
    return fetch(`${this.sim.endpoint}/accounts/${this.sim.accountId}/${path}`, {
      method,
      headers: { authorization: `Bearer ${this.sim.token}`, "content-type": "application/json", ...headers },
      body: body && JSON.stringify(body),
    });
  }

  async send(method: string, kind: string, path: string, fields?: object): Promise<any> {
    const response = await this.fetch(
      method,
      path,
      fields && { type: `application/astra-${kind}`, version: kind === "app" ? "2.0" : "1.0", ...fields },
    );
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${text}`);
    await this.settled();
    return text && JSON.parse(text);
  }

  settled() {
    const busy = (kind: string) =>
      this.all(kind).some(
        (it) =>
          ["pending", "discovering", "deleting", "establishing", "failingOver"].includes(it.state) ||
          it.managedState === "deleting",
      );
    return until(() => !["setting", "otherSetting", ...Object.keys(PATHS)].some(busy));
  }

  pathOf(kind: string, item?: any) {
    const nested: Record<string, string> = {
      token: `core/v1/users/${item?.userID}/tokens`,
      schedule: `k8s/v1/apps/${item?.appID}/schedules`,
    };
    const collection = nested[kind] ?? PATHS[kind] ?? `core/v1/${kind}s`;
    return item ? `${collection}/${item.id}` : collection;
  }

  post(kind: string, fields: object, path = this.pathOf(kind)) {
    return this.send("POST", kind, path, fields);
  }

  put(kind: string, item: any, fields: object) {
    return this.send("PUT", kind, this.pathOf(kind, item), fields);
  }

  delete(kind: string, item: any) {
    return this.send("DELETE", kind, this.pathOf(kind, item));
  }

  bind(principal: any, role: string, roleConstraints?: string[]) {
    const subject = principal.email ? { userID: principal.id } : { groupID: principal.id };
    return this.post("roleBinding", { accountID: this.sim.accountId, role, roleConstraints, ...subject });
  }

  async addUser(email: string, role?: string, fields = {}) {
    const user = await this.post("user", { email, ...fields });
    if (role) await this.bind(user, role);
    return user;
  }

  async addGroup(authID: string, role?: string, fields = {}) {
    const group = await this.post("group", { authProvider: "ldap", authID, ...fields });
    if (role) await this.bind(group, role);
    return group;
  }

  addCredential(name: string, keys: Record<string, string>, keyType = "generic") {
    const keyStore = Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, base64(value)]));
    return this.post("credential", { name, keyType, keyStore });
  }

  async addCluster(name: string, managed = false) {
    const { id: credentialID } = await this.addCredential(
      name,
      { base64: JSON.stringify(kubeconfig(name)) },
      "kubeconfig",
    );
    const cloud = this.one("cloud", { name: "private" });
    const cluster = await this.post("cluster", { credentialID }, `topology/v1/clouds/${cloud.id}/clusters`);
    if (managed) await this.post("managedCluster", { id: cluster.id });
    return cluster;
  }

  async addBucket(name = "backups", serverURL = "s3.example.com") {
    const { id } = await this.addCredential(`${name} keys`, { accessKey: "id", accessSecret: "key" }, "s3");
    const bucketParameters = { s3: { serverURL, bucketName: name } };
    const bucket = await this.post("bucket", {
      name,
      provider: "generic-s3",
      credentialID: id,
      bucketParameters,
    });
    return this.one("bucket", { id: bucket.id });
  }

  addApp(name: string, namespace = "web", fields = {}) {
    const clusterID = this.all("managedCluster")[0].id;
    return this.post("app", { name, clusterID, namespaceScopedResources: [{ namespace }], ...fields });
  }

  addSchedule(app: any, fields = {}) {
    const daily = {
      name: "a",
      granularity: "daily",
      minute: "0",
      hour: "2",
      snapshotRetention: "7",
      backupRetention: "7",
    };
    return this.post("schedule", { ...daily, ...fields }, `k8s/v1/apps/${app.id}/schedules`);
  }

  addScript(name: string, text = "sync\n") {
    return this.post("hookSource", { name, sourceType: "script", source: base64(text) });
  }

  addHook(app: any, name: string) {
    const hookSourceID = this.all("hookSource")[0].id;
    return this.post("executionHook", {
      name,
      hookType: "custom",
      appID: app.id,
      hookSourceID,
      action: "backup",
      stage: "pre",
    });
  }

  failOver(mirror = this.one("appMirror")) {
    return this.put("appMirror", mirror, { stateDesired: "failedOver" });
  }

  resync(mirror = this.one("appMirror")) {
    return this.put("appMirror", mirror, { stateDesired: "established" });
  }

  reverse(mirror = this.one("appMirror")) {
    return this.put("appMirror", mirror, {
      stateDesired: "established",
      sourceAppID: mirror.destinationAppID,
      sourceClusterID: mirror.destinationClusterID,
      destinationAppID: mirror.sourceAppID,
      destinationClusterID: mirror.sourceClusterID,
    });
  }

  editSmtp(desiredConfig: object) {
    return this.put("setting", this.one("otherSetting"), { desiredConfig });
  }

  editLdap(changes: object) {
    return this.put("setting", this.ldap, { desiredConfig: { ...this.ldap.currentConfig, ...changes } });
  }

  /** Points LDAP at a host as the UI would, through a reset if need be. */
  async pointLdapAt(connectionHost: string) {
    const before = this.ldap.currentConfig;
    if (before.connectionHost) {
      await this.editLdap({ isEnabled: "false" });
      await this.editLdap({ connectionHost: "" });
      return this.editLdap({ ...before, connectionHost });
    }
    const { id } = await this.addCredential("bind", {
      bindDn: "svc@example.com",
      password: "original-bind-password",
    });
    return this.editLdap({
      connectionHost,
      credentialId: id,
      isEnabled: "true",
      secureMode: "LDAP",
      port: 389,
    });
  }
}
