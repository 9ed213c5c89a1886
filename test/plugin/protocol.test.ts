// Talks to the built plugin with @grpc/grpc-js, an implementation independent of ours.
import { X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { Client, credentials, status } from "@grpc/grpc-js";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { COOKIE, launchFor, startPlugin } from "../support/plugin";

test.each([
  [{}, "not run by hand"],
  [{ TF_PLUGIN_MAGIC_COOKIE: COOKIE, PLUGIN_PROTOCOL_VERSIONS: "4,5" }, "protocol 6"],
  [{ TF_PLUGIN_MAGIC_COOKIE: COOKIE, PLUGIN_PROTOCOL_VERSIONS: "5,6" }, "only runs with mutual TLS"],
])("the plugin refuses to start with %j", async (env, message) => {
  expect(await startPlugin(env).done).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("only the client whose certificate Terraform named is served", async () => {
  const terraform = await issueCertificate("localhost");
  const plugin = await launchFor(terraform);
  const [core, protocol, network, socket, rpc, der] = plugin.handshake;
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
