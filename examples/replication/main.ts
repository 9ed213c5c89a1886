// Keeps a standby copy of an app on a second cluster, both of which Astra manages already.
import { App, TerraformStack } from "cdktf";
import { AstraProvider, DataAstraCluster, ManagedApp } from "cdktf-astra-control";

const app = new App();
const stack = new TerraformStack(app, "replication");
new AstraProvider(stack, "astra", { strict: true });

const prod = new DataAstraCluster(stack, "prod", { name: "production" });
const recovery = new DataAstraCluster(stack, "recovery", { name: "recovery" });

const shop = new ManagedApp(stack, "shop", { cluster: prod, namespaces: ["web"] });
shop.replicate({ to: recovery, everyMinutes: 15, namespaces: { web: "web-standby" } });

app.synth();
