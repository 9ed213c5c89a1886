import { issueCertificate } from "../../lib/simulator";
import { base64, type Astra } from "./astra";

const APPS = ["crm", "billing", "wiki", "search", "shop"];

/** An account as it is built by hand: two clusters with five apps each, four groups, and local and LDAP people. */
export async function buildOrganisation(astra: Astra) {
  await astra.post("certificate", { cert: base64((await issueCertificate("Corp CA")).certificate) });
  await astra.pointLdapAt("ad.example.com");
  const bucket = await astra.addBucket();
  const script = await astra.addScript("freeze", "#!/bin/sh\nfsfreeze -f /data\n");
  for (const name of ["prod", "staging"]) {
    const { id: clusterID } = await astra.addCluster(name, true);
    for (const [index, namespace] of APPS.entries()) {
      astra.sim.account.table("namespace").add({ name: namespace, clusterID, namespaceState: "discovered" });
      const app = await astra.addApp(namespace, namespace, { clusterID });
      await astra.addSchedule(app, { bucketID: bucket.id, hour: name === "prod" ? "2" : String(index) });
      await astra.addSchedule(app, { granularity: "weekly", dayOfWeek: "0", bucketID: bucket.id });
      for (const stage of index < 2 ? ["pre", "post"] : [])
        await astra.post("executionHook", {
          name: `freeze-${stage}`,
          hookType: "custom",
          action: "snapshot",
          stage,
          appID: app.id,
          hookSourceID: script.id,
          arguments: [stage],
        });
    }
  }
  for (const name of ["Platform", "Engineering", "Support", "Audit"])
    await astra.addGroup(`CN=${name},OU=groups,DC=example,DC=com`, name === "Platform" ? "admin" : "viewer", {
      name,
    });
  await addStaff(astra, 0, 40);
}

export async function addStaff(astra: Astra, from: number, to: number) {
  const namespaces = astra.all("namespace", { name: "crm" });
  for (let n = from; n < to; n++) {
    const isLocal = n % 4 === 0;
    const login = isLocal
      ? {}
      : { authProvider: "ldap", authID: `CN=Person ${n},OU=users,DC=example,DC=com` };
    const user = await astra.addUser(`person${n}@example.com`, undefined, {
      firstName: `Person ${n}`,
      ...login,
    });
    if (isLocal)
      await astra.addCredential(
        user.id,
        { cleartext: "their-own-password", change: "false" },
        "passwordHash",
      );
    const limits = [
      ["*"],
      [`namespaces:id='${namespaces[n % 2].id}'.*`],
      [`namespaces:id='${namespaces[0].id}'.*`, "namespaces:kubernetesLabels='team=payments'.*"],
    ];
    if (n % 20 === 8) await astra.put("user", user, { isEnabled: "false" });
    else await astra.bind(user, n % 5 ? "member" : "viewer", limits[n % 3]);
  }
}
