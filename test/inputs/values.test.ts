import { readKeyStore } from "../../providers/astra/infrastructure/credential/key-store";
import { checkEmail } from "../../providers/astra/inputs/email";
import { checkBucketName, checkS3Server } from "../../providers/astra/inputs/servers";
import { base64 } from "../support/astra";
import { ldapOnly } from "../support/blocks";
import { succeeded } from "../support/process";
import { expectOneError, testWithEngine, Workspace } from "../support/workspace";

const literal = (value_wo: string) => ({ value_wo, env: null, file: null, version: null });

test.each([
  "a@b",
  "o'neil+x@example.co.uk",
  "zoë@bücher.example",
  "a_b@host_1",
  '"a,b"@example.com',
  "a@[10.0.0.1]",
])("%s is an email", (email) => expect(() => checkEmail(email)).not.toThrow());

test.each([
  ...["jo@example.com,", "jo@example,com", "mailto:jo@example.com", "jo@example.com.", "jo..b@example.com"],
  ...[
    "'jo@example.com'",
    "jo@example.com;",
    "jo\u3164@example.com",
    "jo@example.com\r",
    `${"a".repeat(1e7)}@b`,
  ],
])("email %# is refused", (email) =>
  expect(() => checkEmail(email)).toThrow(/^.{0,99} is not an email address/),
);

test("an error shows a character that cannot be seen", () => {
  expect(() => checkEmail("jo\u200b@example.com")).toThrow('"jo\\u200b@example.com"');
});

test("S3 keys lose the spaces around them, a password keeps its own, and a bind name may have none", async () => {
  const s3 = (key: string) =>
    readKeyStore({ s3: { access_key: literal(key), secret_key: literal("\ta b \r\n") } });
  expect((await s3("AKIA ")).keyStore).toEqual({ accessKey: base64("AKIA"), accessSecret: base64("a b") });
  for (const key of [" ", "AK\nIA", "AKIA\u200b"])
    await expect(s3(key)).rejects.toThrow("the access key is blank, or");
  const bind = (bind_dn: string) => readKeyStore({ ldap_bind: { bind_dn, password: literal("secret ") } });
  expect((await bind("svc")).keyStore.password).toBe(base64("secret "));
  await expect(bind("svc\r")).rejects.toThrow("cannot be seen");
});

test("an S3 server is a host or a web address, and a bucket is a name", () => {
  for (const good of ["s3.example.com", "10.0.0.1:9000", "https://[::1]/s3", "http://minio"])
    checkS3Server(good);
  for (const bad of ["s3://bucket", "s3.example.com ", "s3 .example.com", "<endpoint>", "https//a:b"])
    expect(() => checkS3Server(bad)).toThrow(JSON.stringify(bad));
  expect(() => checkS3Server("https://key:marker@s3.example.com")).toThrow(
    /^server_url holds a user name[^:]*$/,
  );
  for (const bad of ["s3://backups", "backups\n"])
    expect(() => checkBucketName(bad)).toThrow(JSON.stringify(bad));
});

testWithEngine("a plan refuses each flawed value, and an object that is declared twice", async () => {
  const workspace = await Workspace.create();
  const bucket = { provider_type: "aws", credential_id: workspace.sim.accountId, bucket_name: "a" };
  const { code, text } = await workspace.tryApply({
    ...ldapOnly({ user_search_filter: "(objectGUID=" }),
    "astra_group.it": { auth_id: "CN=Ops,DC=example,DC=com\r" },
    "astra_user.comma": { email: "jo@example.com," },
    "astra_user.one": { email: "twin@example.com" },
    "astra_user.other": { email: "Twin@example.com" },
    "astra_user.blank": { email: "blank@example.com", password: {} },
    "astra_bucket.it": { ...bucket, server_url: "s3://bucket" },
  });
  expect([code, workspace.astra.takeWrites()]).toEqual([1, []]);
  for (const message of [
    "LDAP filter",
    "not a DN",
    "Invalid email",
    "declared twice",
    "where its secret is",
    "S3 server",
  ])
    expect(text).toMatch(message);
});

testWithEngine("a flawed value that Astra holds can be imported, and correcting it is a change", async () => {
  const workspace = await Workspace.create();
  const { astra } = workspace;
  const dn = "CN=Ops,DC=example,DC=com";
  const email = "jo@example.com";
  await astra.addGroup(`${dn}\r`, undefined, { name: "Ops" });
  await astra.addUser(`${email},`);
  const blocks = (auth_id: string, address: string) => ({
    "astra_group.it": { auth_id, name: "Ops" },
    "astra_user.it": { email: address },
  });
  const imports = [
    { to: "astra_group.it", id: dn },
    { to: "astra_user.it", id: `${email},` },
  ];
  await workspace.configure(blocks(`${dn}\r`, `${email},`), { import: imports });
  expect(succeeded(await workspace.tryApply()).text).toMatch(
    /which the server already holds.*2 imported, 0 added, 0 changed|2 imported, 0 added, 0 changed.*already holds/,
  );
  expectOneError(
    await workspace.tryPlan({ ...blocks(dn, `${email},`), "astra_group.twin": { auth_id: dn } }),
    "declared twice",
  );
  await workspace.apply(blocks(dn, email));
  expect([astra.one("group").authID, astra.emails()[0]]).toEqual([dn.toLowerCase(), email]);
});
