// Talks to the built plugin with @grpc/grpc-js, an implementation independent of ours.
import { X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Client, credentials, status } from "@grpc/grpc-js";
import { PLUGIN_FOLDER } from "../../lib/install/package";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { start, until } from "../support/process";

const COOKIE = "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2";
const launch = (env: object) =>
  start(process.execPath, [join(PLUGIN_FOLDER, "terraform-provider-astra")], ".", { ...env });

test.each([
  [{}, "not run by hand"],
  [{ TF_PLUGIN_MAGIC_COOKIE: COOKIE, PLUGIN_PROTOCOL_VERSIONS: "4,5" }, "protocol 6"],
  [{ TF_PLUGIN_MAGIC_COOKIE: COOKIE, PLUGIN_PROTOCOL_VERSIONS: "5,6" }, "only runs with mutual TLS"],
])("the plugin refuses to start with %j", async (env, message) => {
  expect(await launch(env).done).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("only the client whose certificate Terraform named is served", async () => {
  const terraform = await issueCertificate("localhost");
  const plugin = launch({
    TF_PLUGIN_MAGIC_COOKIE: COOKIE,
    PLUGIN_PROTOCOL_VERSIONS: "6",
    PLUGIN_CLIENT_CERT: terraform.certificate,
  });
  await until(() => plugin.output.stdout.includes("\n"));
  const [core, protocol, network, socket, rpc, der] = plugin.output.stdout.trim().split("|");
  expect([core, protocol, network, rpc]).toEqual(["1", "6", "unix", "grpc"]);
  const server = new X509Certificate(Buffer.from(der, "base64"));
  expect([server.verify(server.publicKey), server.checkHost("localhost")]).toEqual([true, "localhost"]);

  function call(path: string, identity?: Issued) {
    const keyPair = identity ? [Buffer.from(identity.privateKey), Buffer.from(identity.certificate)] : [];
    const options = { "grpc.ssl_target_name_override": "localhost", "grpc.enable_http_proxy": 0 };
    const client = new Client(
      `unix://${socket}`,
      credentials.createSsl(Buffer.from(server.toString()), ...keyPair),
      options,
    );
    const same = (bytes: Buffer) => bytes;
    return new Promise((resolve) =>
      client.makeUnaryRequest(path, same, same, Buffer.alloc(0), (error, reply) =>
        resolve(error?.code ?? reply?.toString()),
      ),
    ).finally(() => client.close());
  }
  const SCHEMA = "/tfplugin6.Provider/GetProviderSchema";
  const strangers = [
    undefined,
    await issueCertificate("localhost"),
    await issueCertificate("localhost", { issuer: terraform }),
  ];
  for (const stranger of strangers) expect(await call(SCHEMA, stranger)).toBe(status.UNAVAILABLE);

  plugin.child.kill("SIGINT");
  expect(await call(SCHEMA, terraform)).toMatch("astra_role_binding");
  expect(await call("/tfplugin6.Provider/CallFunction", terraform)).toBe(status.UNIMPLEMENTED);
  await call("/plugin.GRPCController/Shutdown", terraform);
  expect((await plugin.done).code).toBe(0);
  expect(existsSync(socket)).toBe(false);
});
