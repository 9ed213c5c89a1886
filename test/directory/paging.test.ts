import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { PresenceFilter } from "ldapts";
import { withDirectory } from "../../providers/astra/directory/connection";
import { conceal, redact } from "../../providers/plugin/log";
import { atEnd } from "../support/process";

const PAGING = "1.2.840.113556.1.4.319";

/** A BER element of under 128 bytes. */
function element(tag: number, ...parts: (Buffer | string)[]) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([tag, content.length]), content]);
}

const text = (value: Buffer | string) => element(0x04, value);
const result = (tag: number, code = 0, message = "") =>
  element(tag, element(0x0a, Buffer.from([code])), text(""), text(message));
const entry = (dn: string) => [element(0x64, text(dn), element(0x30))];
const pageEnd = (cookie: string) => [
  result(0x65),
  element(0xa0, element(0x30, text(PAGING), text(element(0x30, element(0x02, "\0"), text(cookie))))),
];

/** A directory that gives each request the next list of messages. Samba never sends these. */
async function directoryThatAnswers(...replies: Buffer[][][]) {
  const server = createServer((socket) =>
    socket
      .on("error", () => undefined)
      .on("data", (request) => {
        const idAt = request[1]! < 0x80 ? 2 : 2 + request[1]! - 0x80;
        const id = request.subarray(idAt, idAt + 2 + request[idAt + 1]!);
        for (const message of replies.shift() ?? []) socket.write(element(0x30, id, ...message));
      }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close());
  const { port } = server.address() as AddressInfo;
  return {
    host: "127.0.0.1",
    port,
    secure: false,
    bindDn: "svc",
    password: "two  spaces",
    timeoutMs: 60_000,
  };
}

test("a paged search goes on past an empty page, until the cookie is empty", async () => {
  const target = await directoryThatAnswers(
    [[result(0x61)]],
    [entry("CN=first"), pageEnd("a")],
    [pageEnd("b")],
    [entry("CN=last"), pageEnd("")],
  );
  const filter = new PresenceFilter({ attribute: "mail" });
  const found = await withDirectory(target, (search) => search({ base: "DC=com", filter }));
  expect(found.map(({ dn }) => dn)).toEqual(["CN=first", "CN=last"]);
});

test("a password with two spaces that the directory echoes is redacted", async () => {
  const target = await directoryThatAnswers([[result(0x61, 53, "no such login: two  spaces")]]);
  conceal(target.password);
  const { message } = await withDirectory(target, async () => new Error("It bound.")).catch((error) => error);
  expect(redact(message)).toContain("no such login: [redacted]");
});
