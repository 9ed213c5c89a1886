import { kubeconfig } from "../support/astra";
import { describeLifecycle } from "../support/lifecycle";

const credential = (astra: any, name: string) => astra.one("credential", { name }).id;

describeLifecycle({
  type: "astra_cluster",
  kind: "cluster",
  async prepare({ astra }) {
    for (const name of ["first", "second"])
      await astra.addCredential(name, { base64: JSON.stringify(kubeconfig("prod", name)) }, "kubeconfig");
    await astra.post("cloud", { name: "lab", cloudType: "private" });
  },
  initial: (astra) => ({
    credential_id: credential(astra, "first"),
    cloud_id: astra.one("cloud", { name: "private" }).id,
  }),
  created: { name: "prod", state: "running", managedState: "unmanaged" },
  steps: [
    {
      set: (astra) => ({ credential_id: credential(astra, "second"), timeouts: { update: "1m" } }),
      server: (astra) => ({ credentialID: credential(astra, "second") }),
    },
    { set: { name: "production", timeouts: undefined }, server: { name: "production" }, replaces: true },
    {
      set: (astra) => ({ cloud_id: astra.one("cloud", { name: "lab" }).id }),
      server: (astra) => ({ cloudID: astra.one("cloud", { name: "lab" }).id }),
      replaces: true,
    },
  ],
  outside: {
    change: (astra, item) => astra.put("cluster", item, { credentialID: credential(astra, "first") }),
    attribute: "credential_id",
    becomes: (astra: any) => credential(astra, "first"),
  },
  importKey: "production",
});
