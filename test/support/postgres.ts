import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, realpathSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { findOnPath } from "../../lib/cli/terraform/find-engine";
import { atEnd, scratchFolder, testIf, until } from "./process";

const DEBIAN = "/usr/lib/postgresql";
const initdb =
  findOnPath("initdb", { folder: process.cwd(), env: process.env }) ??
  (existsSync(DEBIAN) ? readdirSync(DEBIAN) : [])
    .map((version) => join(DEBIAN, version, "bin/initdb"))
    .find(existsSync);

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export const testWithPostgres = testIf(initdb, "PostgreSQL's initdb is not installed");

export async function startPostgres() {
  const cwd = scratchFolder();
  chmodSync(cwd, 0o777);
  // PostgreSQL refuses to run as root.
  const options = {
    cwd,
    env: { PATH: process.env.PATH },
    ...(process.getuid!() === 0 && { uid: 65534, gid: 65534 }),
  };
  execFileSync(initdb!, ["--pgdata=data", "--username=team", "--auth=trust", "--no-sync"], {
    ...options,
    stdio: "pipe",
  });
  const port = await freePort();
  const server = spawn(
    join(realpathSync(initdb!), "../postgres"),
    ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", ""],
    options,
  );
  atEnd(() => server.kill("SIGINT") && once(server, "close"));
  let log = "";
  server.stderr.on("data", (data) => (log += data));
  await until(() => log.includes("ready to accept connections"));
  return `postgres://team:marker-database-password@127.0.0.1:${port}/postgres?sslmode=disable`;
}

/** Adds a role that can read all that exists now, and returns its connection string. */
export function addReader(connection: string) {
  const psql = join(realpathSync(initdb!), "../psql");
  execFileSync(psql, [connection, "-c", "CREATE ROLE reader LOGIN IN ROLE pg_read_all_data"], {
    stdio: "pipe",
  });
  return connection.replace("team:", "reader:");
}
