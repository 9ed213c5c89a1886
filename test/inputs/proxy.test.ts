import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import {
  connect as connectTcp,
  createServer as createTcpServer,
  type AddressInfo,
  type Server,
  type Socket,
} from "node:net";
import { join } from "node:path";
import { issueCertificate, type Issued } from "../../lib/simulator";
import { connect } from "../../providers/astra/api/client";
import { proxyFor } from "../../providers/astra/api/proxy";
import { atEnd, scratchFolder, writeFiles } from "../support/process";

const chosen = (env: Record<string, string>, target = "astra.example.com") =>
  proxyFor(new URL(`https://${target}`), env)?.url.href;

test.each<[Record<string, string>, string | undefined]>([
  [{ HTTP_PROXY: "http://a:1", http_proxy: "not a proxy" }, undefined],
  [{ https_proxy: "", HTTPS_PROXY: "http://a:1", HTTP_PROXY: "://" }, "http://a:1/"],
  [{ https_proxy: "http://a:1", HTTPS_PROXY: "://" }, "http://a:1/"],
  [{ HTTPS_PROXY: "host:3128" }, "http://host:3128/"],
  [{ HTTPS_PROXY: "jo:pw@host" }, "http://jo:pw@host:1080/"],
  [{ ALL_PROXY: "socks5h://a:1" }, "socks5h://a:1"],
  [{ HTTPS_PROXY: "://", NO_PROXY: "example.com" }, undefined],
  [{ HTTPS_PROXY: "a:1", no_proxy: "", NO_PROXY: "*" }, undefined],
])("%j gives the proxy %s", (env, proxy) => expect(chosen(env)).toBe(proxy));

test.each<[string, string, boolean]>([
  ["10.0.0.0/8", "10.20.30.40", true],
  ["10.0.0.0/8", "11.0.0.1", false],
  ["10.0.0.0/8", "10.example.com", false],
  ["10.0.0.0/99,0.0.1", "10.0.0.1", false],
  ["a, fd00::/8", "[fd00::1]:8443", true],
  ["::1", "[0::1]", true],
  [".EXAMPLE.com.", "example.com", true],
  ["example.com", "astra.example.com.", true],
  ["ample.com,,", "example.com", false],
  ["*.example.com", "astra.example.com", true],
  ["example.com:8443", "example.com", false],
  ["example.com:443", "example.com", true],
])("NO_PROXY=%s for %s bypasses: %s", (NO_PROXY, target, bypasses) => {
  expect(chosen({ HTTPS_PROXY: "a:1", NO_PROXY }, target) === undefined).toBe(bypasses);
});

test("a malformed proxy that would be used is named, without its password", () => {
  expect(() => chosen({ HTTPS_PROXY: "ftp://jo:marker@a" })).toThrow(
    /^HTTPS_PROXY is not an address(?!.*marker)/,
  );
});

describe("a connection", () => {
  const folder = scratchFolder();
  let keys: { key: string; cert: string };
  let astra: number;

  async function listen(server: Server, host = "127.0.0.1") {
    await once(server.listen(0, host), "listening");
    atEnd(() => server.close());
    return (server.address() as AddressInfo).port;
  }

  /** Whatever was asked for, it leads to our server. */
  function tunnel(client: Socket, greeting: string | Buffer) {
    const server = connectTcp(astra, "127.0.0.1", () => client.write(greeting));
    client
      .on("error", () => server.destroy())
      .pipe(server.on("error", () => client.destroy()))
      .pipe(client);
  }

  const reach = (host = "127.0.0.1", options = {}) =>
    connect({
      endpoint: `${host}:${astra}`,
      caFile: join(folder, "ca.pem"),
      maxRetries: 0,
      accountId: "8b0c5f0e-3c55-4d0a-9d53-0f4f2f6a7c11",
      token: "token",
      ...options,
    }).then(
      (api) => (api.close(), "connected"),
      (error) => error.message,
    );

  beforeAll(async () => {
    const issuer: Issued = await issueCertificate("Issuing", { issuer: await issueCertificate("Root") });
    const server = await issueCertificate("server", { issuer, server: true });
    keys = { key: server.privateKey, cert: server.certificate };
    writeFiles(folder, {
      "ca.pem": `${issuer.certificate}-----BEGIN X509 CRL-----\nAAAA\n-----END X509 CRL-----\n`,
    });
    astra = await listen(createTlsServer(keys, (_, reply) => reply.end('{"items":[]}')));
  });

  beforeEach(() => {
    for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
  });

  test("trusts a CA file with only the issuing intermediate", async () => {
    expect(await reach()).toBe("connected");
  });

  test("passes an https proxy under the same CA, logs in there, and still checks Astra's name", async () => {
    const proxy = createTlsServer(keys).on("connect", ({ headers }, client: Socket) => {
      if (headers["proxy-authorization"] === `Basic ${btoa("jo:p@ss")}`)
        tunnel(client, "HTTP/1.1 200 OK\r\n\r\n");
      else client.end("HTTP/1.1 407 No\r\n\r\n");
    });
    const port = await listen(proxy);
    process.env.HTTPS_PROXY = `https://jo:p%40ss@127.0.0.1:${port}`;
    expect(await reach()).toBe("connected");
    expect(await reach("127.0.0.2")).toMatch("Use an endpoint that the server's certificate names");
    process.env.HTTPS_PROXY = `https://127.0.0.1:${port}`;
    expect(await reach()).toMatch("Proxy response 407 from the one in HTTPS_PROXY");
  });

  test("passes a proxy without a scheme, and a SOCKS one", async () => {
    let tunnels = 0;
    const plain = createServer().on(
      "connect",
      (_, client: Socket) => (tunnels++, tunnel(client, "HTTP/1.1 200 OK\r\n\r\n")),
    );
    const socks = createTcpServer((client) =>
      client.once("data", () => {
        client.write(Buffer.from([5, 0]));
        client.once("data", () => (tunnels++, tunnel(client, Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]))));
      }),
    );
    for (const proxy of [`127.0.0.1:${await listen(plain)}`, `socks5://127.0.0.1:${await listen(socks)}`]) {
      process.env.HTTPS_PROXY = proxy;
      expect(await reach()).toBe("connected");
    }
    expect(tunnels).toBe(2);
  });

  test("sends no login to an https proxy that it cannot verify, even with insecure_skip_verify", async () => {
    const stranger = await issueCertificate("proxy", {
      issuer: await issueCertificate("Other"),
      server: true,
    });
    const seen = jest.fn();
    const proxy = createTlsServer({ key: stranger.privateKey, cert: stranger.certificate });
    process.env.HTTPS_PROXY = `https://jo:pw@127.0.0.1:${await listen(proxy.on("connect", seen))}`;
    expect(await reach("127.0.0.1", { insecureSkipVerify: true })).toMatch(
      /The proxy in HTTPS_PROXY gave no connection: .*certificate/,
    );
    expect(seen).not.toHaveBeenCalled();
  });

  test.each([
    ["socks5h", "localhost", "0501000309" + Buffer.from("localhost").toString("hex")],
    ["socks5h", "[::1]", "05010004" + "1".padStart(32, "0")],
    ["socks4", "localhost", "7f000001" + Buffer.from("jo").toString("hex")],
    ["socks4a", "localhost", Buffer.from("jo\0localhost").toString("hex")],
  ])("asks a %s proxy for %s", async (scheme, host, wanted) => {
    let asked = "";
    const proxy = createTcpServer(async (client) => {
      let [request] = await once(client, "data");
      const isFive = request[0] === 5;
      if (isFive) [request] = (client.write(Buffer.from([5, 0])), await once(client, "data"));
      asked = request.toString("hex");
      tunnel(client, Buffer.from(isFive ? [5, 0, 0, 1, 0, 0, 0, 0, 0, 0] : [0, 90, 0, 0, 0, 0, 0, 0]));
    });
    process.env.HTTPS_PROXY = `${scheme}://jo@127.0.0.1:${await listen(proxy)}`;
    expect(await reach(host, { insecureSkipVerify: true })).toBe("connected");
    expect(asked).toContain(wanted);
  });

  test.each(["http", "socks5"])(
    "gives up on a %s proxy that hangs up or stalls, and closes its socket",
    async (scheme) => {
      const rude = createTcpServer((client) => client.once("data", () => client.destroy()));
      process.env.HTTPS_PROXY = `${scheme}://jo:marker@127.0.0.1:${await listen(rude)}`;
      expect(await reach()).toMatch(/^(?![^]*marker).*The proxy in HTTPS_PROXY gave no connection/);

      const closed: Promise<unknown>[] = [];
      const silent = createTcpServer((client) => closed.push(once(client.resume(), "close")));
      process.env.HTTPS_PROXY = `${scheme}://127.0.0.1:${await listen(silent)}`;
      expect(await reach("127.0.0.1", { requestTimeoutMs: 300 })).toMatch("request_timeout");
      expect(await Promise.all(closed)).toHaveLength(1);
    },
  );
});
