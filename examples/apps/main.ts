// Protects an application, and sets up the licence and mail.
import { App, TerraformStack } from "cdktf";
import {
  AstraProvider,
  Bucket,
  HookScript,
  License,
  ManagedCluster,
  Secret,
  Setting,
} from "cdktf-astra-control";

const app = new App();
const stack = new TerraformStack(app, "apps");
new AstraProvider(stack, "astra", { strict: true });

new License(stack, "license", { source: Secret.fromEnv("ASTRA_LICENSE") });
new Setting(stack, "smtp", {
  name: "astra.account.smtp",
  config: { relayServer: "mail.example.com", port: 587, isEnabled: "true" },
});

const bucket = new Bucket(stack, "backups", {
  providerType: "generic-s3",
  serverUrl: "s3.example.com",
  bucketName: "astra-backups",
  s3: { accessKey: Secret.fromEnv("S3_ACCESS_KEY"), secretKey: Secret.fromEnv("S3_SECRET_KEY") },
});
const prod = new ManagedCluster(stack, "prod", { kubeconfig: Secret.fromFile("examples/main/prod.yaml") });

const shop = prod.addApp("shop", { namespaces: ["web", "payments"] });
shop.protect({ hourly: { snapshots: 4 }, daily: { at: "02:00", snapshots: 7, backups: 7, bucket } });
shop.addHook("freeze", {
  script: new HookScript(stack, "db", { file: "examples/apps/freeze.sh" }),
  action: "snapshot",
  stage: "pre",
});

app.synth();
