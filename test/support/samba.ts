// A real Active Directory domain controller, on loopback.
import { once } from "node:events";
import { chmodSync, existsSync } from "node:fs";
import { connect, createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { Attribute, Change, Client } from "ldapts";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { atEnd, scratchFolder, start, succeeded, testIf, until, writeFiles } from "./process";

export const DOMAIN = "DC=example,DC=com";
export const PASSWORD = "Directory-pass-1";

const installed = existsSync("/usr/sbin/samba") && existsSync("/usr/share/samba/setup/ad-schema");
export const HAS_SAMBA = installed && process.getuid?.() === 0;
export const testWithSamba = testIf(
  HAS_SAMBA,
  installed ? "Samba needs root for ports 389 and 636" : "Samba's domain controller is not installed",
);

/** Samba's ports are fixed, so each run takes a loopback address of its own. */
const ADDRESS = `127.1.${(process.pid >> 8) % 256}.${(process.pid % 254) + 1}`;

/** Passes a port of 127.0.0.1, which the certificate names, on to Samba, and keeps what clients sent. */
async function relayTo(port: number) {
  const connections: Buffer[][] = [];
  const server = createServer((client) => {
    const samba = connect(port, ADDRESS);
    const sent = [] as Buffer[];
    connections.push(sent);
    client.on("data", (chunk) => sent.push(chunk));
    client
      .on("error", () => samba.destroy())
      .pipe(samba.on("error", () => client.destroy()))
      .pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close());
  return { port: (server.address() as AddressInfo).port, connections };
}

async function provision(folder: string) {
  const options = {
    "server services": "ldap",
    interfaces: `${ADDRESS}/8`,
    "bind interfaces only": "yes",
    "posix:eadb": join(folder, "eadb.tdb"),
    "vfs objects": "dfs_samba4 acl_xattr xattr_tdb",
    "pid directory": folder,
    "ncalrpc dir": join(folder, "ncalrpc"),
    "log file": join(folder, "log"),
    "ldb:nosync": "true",
    "tls keyfile": join(folder, "key.pem"),
    "tls certfile": join(folder, "cert.pem"),
    "tls cafile": join(folder, "ca.pem"),
  };
  const args = [
    ...["domain", "provision", `--targetdir=${folder}`, `--configfile=${folder}/empty.conf`],
    ...["--server-role=dc", "--dns-backend=NONE", "--realm=EXAMPLE.COM", "--domain=EXAMPLE"],
    ...["--host-name=dc", `--host-ip=${ADDRESS}`, `--adminpass=${PASSWORD}`],
    ...Object.entries(options).map(([name, value]) => `--option=${name}=${value}`),
  ];
  succeeded(await start("samba-tool", args, folder, process.env).done);
}

/** Gives the domain controller a certificate from this CA. It reads these files when it starts. */
async function installCertificate(folder: string, ca: Issued) {
  const { certificate, privateKey } = await issueCertificate("dc", { issuer: ca, server: true });
  writeFiles(folder, { "ca.pem": ca.certificate, "cert.pem": certificate, "key.pem": privateKey });
  chmodSync(join(folder, "key.pem"), 0o600);
}

async function launch(folder: string, ca: Issued) {
  // The test file's end stops it. The limit is for a test run that is killed.
  const samba = start(
    "/usr/sbin/samba",
    ["-i", "-M", "single", "--maximum-runtime=1800", `--configfile=${folder}/etc/smb.conf`],
    folder,
    process.env,
  );
  const tlsOptions = { ca: ca.certificate, servername: "localhost" };
  const admin = new Client({ url: `ldaps://${ADDRESS}`, tlsOptions });
  atEnd(() => admin.unbind());
  await until(async () => {
    if (samba.child.exitCode !== null) succeeded(await samba.done);
    return admin.bind("Administrator@example.com", PASSWORD).then(
      () => true,
      () => false,
    );
  });
  return { samba, admin };
}

export async function startSamba() {
  const folder = scratchFolder();
  const ca = await issueCertificate("Directory CA");
  writeFiles(folder, { "empty.conf": "" });
  await installCertificate(folder, ca);
  await provision(folder);
  const secure = await relayTo(636);
  const plain = await relayTo(389);
  let { samba, admin } = await launch(folder, ca);

  /** Restarts the domain controller with a certificate from another CA. */
  async function switchTo(newCa: Issued) {
    await admin.unbind();
    process.kill(-samba.child.pid!, "SIGKILL");
    await samba.done;
    await installCertificate(folder, newCa);
    ({ samba, admin } = await launch(folder, newCa));
  }

  const set = (
    dn: string,
    type: string,
    values: string[] | Buffer[],
    operation: "add" | "replace" = "replace",
  ) => admin.modify(dn, new Change({ operation, modification: new Attribute({ type, values }) }));

  /** Enabled, and with a password only if `canBind`. */
  async function addUser(name: string, canBind = false, attributes = {}) {
    const dn = `CN=${name},OU=users,${DOMAIN}`;
    const unicodePwd = new Attribute({
      type: "unicodePwd",
      values: [Buffer.from(`"${PASSWORD}"`, "utf16le")],
    });
    const fields = {
      objectClass: "user",
      sAMAccountName: name,
      userAccountControl: "544",
      mail: `${name}@example.com`,
      userPrincipalName: `${name}@example.com`,
      ...attributes,
    };
    const list = Object.entries(fields).map(([type, value]) => new Attribute({ type, values: [value] }));
    await admin.add(dn, canBind ? [...list, unicodePwd] : list);
    return dn;
  }

  async function addGroup(name: string, member: string[], attributes = {}) {
    const dn = `CN=${name},OU=groups,${DOMAIN}`;
    await admin.add(dn, { objectClass: "group", member, ...attributes });
    return dn;
  }

  const read = async (dn: string, attribute: string) =>
    String((await admin.search(dn, { scope: "base", attributes: [attribute] })).searchEntries[0]![attribute]);
  const failedBinds = async (dn: string) => Number(await read(dn, "badPwdCount"));

  for (const unit of ["users", "groups", "empty"])
    await admin.add(`OU=${unit},${DOMAIN}`, { objectClass: "organizationalUnit" });
  await set(DOMAIN, "lockoutThreshold", ["3"]);
  return {
    ca: ca.certificate,
    address: ADDRESS,
    secure,
    plain,
    set,
    addUser,
    addGroup,
    read,
    failedBinds,
    switchTo,
  };
}

export type Samba = Awaited<ReturnType<typeof startSamba>>;
