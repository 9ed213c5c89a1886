import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { findOnPath } from "../../lib/cli/engine/find";
import { enterStack, runApp, useExample } from "../support/app";
import { atEnd, scratchFolder, succeeded, testIf, until } from "../support/process";
import { Workspace } from "../support/workspace";

const DEBIAN = "/usr/lib/postgresql";
const initdb =
  findOnPath("initdb") ??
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

async function startPostgres() {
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

testIf(initdb, "PostgreSQL's initdb is not installed")(
  "teammates share state in PostgreSQL, and a second apply is locked out",
  async () => {
    const PG_CONN_STR = await startPostgres();
    const first = await Workspace.create();
    const second = new Workspace(first.astra);
    for (const workspace of [first, second]) {
      Object.assign(workspace.env, { PG_CONN_STR });
      useExample(workspace, "team");
      await runApp(workspace);
      await enterStack(workspace, "team");
    }
    expect(readFileSync(join(first.cwd, "cdk.tf.json"), "utf8")).not.toMatch("marker");

    let release!: () => void;
    const held = first.sim.inject({
      method: "POST",
      run: () => new Promise<void>((resolve) => (release = resolve)),
    });
    const running = first.tryApply();
    await until(() => held.hits);
    const lockedOut = await second.tryApply();
    release();
    expect([lockedOut.code, lockedOut.text]).toEqual([
      1,
      expect.stringContaining("Error acquiring the state lock"),
    ]);

    succeeded(await running);
    expect(first.astra.emails()).toEqual([
      "auditor@example.com",
      "developer@example.com",
      "operator@example.com",
      "owner@example.com",
    ]);
    await second.expectNoChanges();
  },
);
