import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { issueCertificate } from "../../../lib/simulator";
import { checkDirectory as checkWith } from "../../../providers/astra/directory/check";
import { withDirectory } from "../../../providers/astra/directory/connection";
import { connectFailure } from "../../../providers/astra/directory/failures";
import { DOMAIN, PASSWORD, testWithSamba, type Samba } from "../../support/samba";

const checkDirectory = (target: any, scope: any, names: any) =>
  withDirectory(target, (search) => checkWith(search, scope, names));

const NOBODY = { emails: [], groupDns: [] };
const SCOPE = {
  userBase: `OU=users,${DOMAIN}`,
  userFilter: "(objectClass=Person)",
  loginAttribute: "mail",
  groupBase: `OU=groups,${DOMAIN}`,
  groupFilter: "",
};
const LOGIN = {
  host: "127.0.0.1",
  secure: true,
  bindDn: "svc@example.com",
  password: PASSWORD,
  timeoutMs: 60_000,
};

const causeOf = (check: Promise<unknown>) =>
  check.then(
    () => "passes",
    (error) => error.summary ?? error,
  );

export function describeCauses(samba: () => Samba) {
  const check = (target = {}, scope = {}, expected: any = NOBODY) =>
    checkDirectory(
      { ...LOGIN, port: samba().secure.port, ca: samba().ca, ...target },
      { ...SCOPE, ...scope },
      expected,
    );

  test("names a host that is unknown, refuses, or never answers", async () => {
    const at = (target: object) => causeOf(checkDirectory({ ...LOGIN, port: 636, ...target }, SCOPE, NOBODY));
    expect(await at({ host: "typo.invalid" })).toBe("Unknown directory host");
    expect(
      connectFailure(Object.assign(new Error(), { code: "EAI_AGAIN" }), { ...LOGIN, port: 1 }).summary,
    ).toBe("Unknown directory host");
    const silent = createServer((socket) => socket.resume().on("error", () => undefined));
    await once(silent.listen(0, "127.0.0.1"), "listening");
    const { port } = silent.address() as AddressInfo;
    for (const secure of [true, false])
      expect(await at({ port, secure, timeoutMs: 50 })).toBe("The directory does not answer in time");
    await once(silent.close(), "close");
    expect(await at({ port })).toBe("The directory refused the connection");
    expect(await at({ port, password: "" })).toBe("Missing bind values");
  });

  testWithSamba("sends no password over TLS that it cannot verify", async () => {
    const dn = await samba().addUser("unverified", true);
    const wrong = { bindDn: dn, password: "wrong" };
    const { certificate: stranger } = await issueCertificate("Stranger");
    expect(await causeOf(check({ ...wrong, ca: stranger }))).toMatch("is not trusted");
    expect(await causeOf(check({ ...wrong, ca: undefined }))).toMatch("is not trusted");
    expect(await causeOf(check({ ...wrong, host: samba().address, port: 636 }))).toMatch(
      "is for another name",
    );
    expect(await causeOf(check({ ...wrong, port: samba().plain.port }))).toMatch("does not speak TLS");
    expect(await samba().failedBinds(dn)).toBe(0);
  });

  testWithSamba("names why a bind fails", async () => {
    const { addUser, set, plain } = samba();
    expect(await causeOf(check({ secure: false, port: plain.port }))).toBe("The directory requires TLS");
    const as = (bindDn: string, password = PASSWORD) => causeOf(check({ bindDn, password }));
    const locked = await addUser("locked", true);
    for (let tries = 0; tries < 3; tries++)
      expect(await as(locked, "wrong")).toBe("Wrong bind name or password");
    expect(await as(locked)).toMatch("is locked");
    expect(await as(await addUser("expired", true, { accountExpires: "131000000000000000" }))).toMatch(
      "has expired",
    );
    expect(await as(await addUser("off", true, { userAccountControl: "514" }))).toMatch("is disabled");
    const stale = await addUser("stale", true);
    await set(stale, "pwdLastSet", ["0"]);
    expect(await as(stale)).toMatch("must change its password");
  });

  testWithSamba("names a base DN or filter that finds nothing, and follows no referral", async () => {
    expect(await causeOf(check({}, { userBase: `OU=typo,${DOMAIN}` }))).toBe("No such base DN");
    expect(await causeOf(check({}, { groupBase: "OU=groups,DC=other,DC=invalid" }))).toBe("No such base DN");
    expect(await causeOf(check({}, { userFilter: "(cn=nobody)" }))).toBe("The user filter finds nobody");
    expect(await causeOf(check({}, { groupFilter: "(cn=nobody)" }))).toBe("The group filter finds nobody");
    expect(await check({}, { groupBase: `OU=empty,${DOMAIN}` })).toMatchObject({ hasGroups: false });
    expect(await check({}, { userBase: DOMAIN, groupBase: DOMAIN })).toMatchObject({ hasGroups: true });
  });

  testWithSamba("reads escapes as bytes, and names as text", async () => {
    await samba().addUser("zoe", false, { displayName: "Zoë (ops)" });
    for (const userFilter of [
      "(displayName=Zo\\c3\\ab \\28ops\\29)",
      "((displayName=Zoë*))",
      "(& (cn=zoe) (!cn=a) )",
    ])
      expect(await causeOf(check({}, { userFilter }))).toBe("passes");
    const lacking = { emails: ["*", "a*@example.com", "x)(mail=*"], groupDns: [`CN=*,OU=groups,${DOMAIN}`] };
    const expected = {
      emails: ["AUDITOR@example.com", ...lacking.emails],
      groupDns: ["cn=engineering, ou=groups, dc=example, dc=com", ...lacking.groupDns],
    };
    expect((await check({}, {}, expected)).lacks).toEqual(lacking);
  });
}
