// The executable that Terraform starts. It opens a private socket, and answers the handshake.
import { mkdtempSync, rmSync, writeSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createServerCertificate } from "./certificate";
import { relaunchIfMemoryIsLimited } from "./memory-limit";
import { attach } from "./server";

const MAGIC_COOKIE = "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2";
/** A socket path holds about 100 bytes, and ours adds 25 to the folder. */
const MAX_SOCKET_PARENT_LENGTH = 75;
const PARENT_CHECK_MS = 500;

function refuse(reason: string): never {
  writeSync(2, `${reason}\n`);
  process.exit(1);
}

function privateFolder(): string {
  const preferred = process.env.PLUGIN_UNIX_SOCKET_DIR ?? tmpdir();
  for (const parent of [preferred, "/tmp"].filter(
    (it) => Buffer.byteLength(it) <= MAX_SOCKET_PARENT_LENGTH,
  )) {
    try {
      return mkdtempSync(join(parent, "tf-plugin-"));
    } catch {
      continue;
    }
  }
  // Terraform shows what stands in place of the handshake, and hides stderr.
  writeSync(
    1,
    `The provider cannot write in ${preferred} or /tmp. Set TMPDIR to a folder that it can write in.\n`,
  );
  process.exit(1);
}

function privateSocketPath(): string {
  const folder = privateFolder();
  process.on("exit", () => {
    rmSync(folder, { recursive: true, force: true });
  });
  return join(folder, "socket");
}

function liveAsLongAsTerraform(parent: number): void {
  // Ctrl-C reaches the whole process group; Terraform answers it by calling StopProvider.
  process.on("SIGINT", () => undefined);
  for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(1));
  setInterval(() => {
    if (process.ppid !== parent) process.exit(1);
  }, PARENT_CHECK_MS);
}

function launch(): void {
  const { TF_PLUGIN_MAGIC_COOKIE, PLUGIN_PROTOCOL_VERSIONS, PLUGIN_CLIENT_CERT } = process.env;
  if (TF_PLUGIN_MAGIC_COOKIE !== MAGIC_COOKIE) {
    refuse("This is a Terraform provider plugin. Terraform starts it; it is not run by hand.");
  }
  if (!PLUGIN_PROTOCOL_VERSIONS?.split(",").includes("6")) {
    refuse("This provider needs plugin protocol 6. Upgrade Terraform or OpenTofu.");
  }
  if (!PLUGIN_CLIENT_CERT) refuse("This provider only runs with mutual TLS. Unset TF_DISABLE_PLUGIN_TLS.");

  liveAsLongAsTerraform(process.ppid);
  if (relaunchIfMemoryIsLimited()) return;
  const server = createServerCertificate();
  const path = privateSocketPath();
  const listener = createServer().listen(path, () => {
    writeSync(1, `1|6|unix|${path}|grpc|${server.certificate.toString("base64").replace(/=+$/, "")}\n`);
    attach(listener, server, PLUGIN_CLIENT_CERT);
  });
}

launch();
