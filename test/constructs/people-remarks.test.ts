// What synth says of a people file: its faults, and what is valid but may not be meant.
import { join } from "node:path";
import { addPeople, readPeople } from "../../lib";
import { synth } from "../support/app";
import { readJson, scratchFolder, writeFiles } from "../support/process";

beforeEach(() => jest.spyOn(Date, "now").mockReturnValue(Date.parse("2027-03-17T00:00:00Z")));
afterEach(() => jest.restoreAllMocks());

/** The stack is strict, so a warning that had become an error would throw. */
function synthFile(name: string, text: string, ignore: string[] = []) {
  const folder = scratchFolder();
  writeFiles(folder, { [name]: text });
  const { json } = synth((stack) => addPeople(stack, name, { ignore }), folder);
  const { annotations } = readJson(join(folder, "cdktf.out/manifest.json")).stacks.main;
  return { ...json.resource, warnings: annotations.map((it: any) => it.message) };
}

function errorOf(text: string, ignore?: string[]): string {
  try {
    synthFile("a.csv", text, ignore);
  } catch (error) {
    return (error as Error).message;
  }
  throw new Error("The file was accepted.");
}

const suggestedIn = (error: string): string[] => JSON.parse(/ignore: (\[.*\]) }/.exec(error)![1]);

describe("until", () => {
  const withUntil = (day: string) => `jo:\n  email: jo@a.b\n  role: viewer\n  until: ${day}\n`;

  test.each([
    "2027-03-31",
    "2027-3-31",
    "2027/03/31",
    "20270331",
    "2027年3月31日",
    "31.03.2027",
    "31/03/2027",
    "3/31/2027",
    "Wednesday, 31 March 2027",
    "31-Mar-2027",
    "March 31st, 2027",
    "2027-03-31T00:00:00Z",
    "2027-03-31 21:59:43.10",
    "2027-03-31t10:59:43.10-05:00",
    "3/31/2027 12:00:00 AM",
    "!!timestamp 2027-03-31",
  ])("%s is the last day of March", (day) => {
    const { astra_user, warnings } = synthFile("a.yaml", withUntil(day));
    expect(astra_user.jo.enabled).toBeUndefined();
    expect(warnings).toEqual([
      expect.stringMatching(/^a.yaml, line 1: The last day of jo@a.b is 2027-03-31/),
    ]);
  });

  test.each([
    ["03/04/2027", "may mean 2027-04-03 or 2027-03-04"],
    ["2027-02-30", "is not a date"],
    ["31-Mar-27", "is not a date"],
    ["46477", "is not a date"],
    ["March 2027", "is not a date"],
    ["false", "is not a date"],
    ["2027-03-31T23:00:00-05:00", "is another day in UTC"],
  ])("%s is refused", (day, problem) => {
    expect(() => synthFile("a.yaml", withUntil(day))).toThrow(`a.yaml, line 4: until: "${day}" ${problem}`);
  });

  test("after the last day a user is disabled and a group has no role, and an empty cell is no end", () => {
    const { astra_user, astra_group, astra_role_binding, warnings } = synthFile(
      "a.csv",
      `email,group,role,until,enabled
open@a.b,,viewer,,true
later@a.b,,viewer,2027-04-01,true
today@a.b,,viewer,2027-03-17,true
over@a.b,,viewer,2027-03-16,true
known@a.b,,viewer,2027-03-16,false
,"CN=Audit,DC=a",admin,2027-03-16,`,
    );
    expect(
      Object.values<any>(astra_user)
        .map((it) => `${it.email} ${it.enabled}`)
        .sort(),
    ).toEqual(["known@a.b false", "later@a.b true", "open@a.b true", "over@a.b false", "today@a.b true"]);
    expect(Object.keys(astra_group)).toEqual(["audit"]);
    expect(Object.values<any>(astra_role_binding).filter((it) => it.group_id)).toEqual([]);
    expect(warnings.map((it: string) => /line (\d): .* (is|was) 2027/.exec(it)!.slice(1).join(" "))).toEqual([
      "4 is",
      "5 was",
      "7 was",
    ]);
  });

  test("readPeople applies it, and a program that ignores it keeps working", () => {
    const folder = scratchFolder();
    writeFiles(folder, { "a.yaml": withUntil("2027-03-16") });
    const emitted = jest.spyOn(process, "emitWarning").mockReturnValue();
    expect(readPeople(join(folder, "a.yaml"))).toEqual([
      { id: "jo", email: "jo@a.b", role: "viewer", enabled: false, passwordVariable: "JO_PASSWORD" },
    ]);
    expect(emitted.mock.calls).toEqual([[expect.stringContaining("was 2027-03-16")]]);
    const { astra_user, warnings } = synthFile("a.yaml", withUntil("2027-03-16"), ["until"]);
    expect([astra_user.jo.enabled, ...warnings]).toEqual([
      undefined,
      expect.stringContaining('"until" is ignored'),
    ]);
  });
});

describe("a directory's export", () => {
  test.each([
    [
      "userPrincipalName,displayName,surname,id,accountEnabled,onPremisesSyncEnabled\njo@a.b,Jo,Li,0a1b2c3d-0000-4000-8000-000000000000,False,",
      "userPrincipalName",
      ["accountEnabled"],
      ["displayName", "surname", "onPremisesSyncEnabled", "id"],
    ],
    [
      "version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,Block sign in (Yes/No) [accountEnabled] Required\nJo,jo@a.b,Yes",
      "User name [userPrincipalName] Required",
      ["Block sign in (Yes/No) [accountEnabled] Required"],
      ["Name [displayName] Required"],
    ],
    [
      "login,status,statusChanged,secondEmail\njo@a.b,SUSPENDED,,",
      "login",
      ["status"],
      ["statusChanged", "secondEmail"],
    ],
    [
      "Email Address [Required],Org Unit Path [Required],Status [READ ONLY],Recovery Email\njo@a.b,/,Suspended,",
      "Email Address [Required]",
      ["Status [READ ONLY]"],
      ["Org Unit Path [Required]", "Recovery Email"],
    ],
    [
      '#TYPE ADUser\n"Name","UserPrincipalName","Enabled","LockedOut","AccountExpirationDate"\n"Jo","jo@a.b","True","True",',
      "UserPrincipalName",
      ["LockedOut", "AccountExpirationDate"],
      ["Name"],
    ],
  ])("%j gets all its advice in one run", (text, login, statuses, ignorable) => {
    const error = errorOf(text, ["Department"]);
    expect(error).toContain(`"${login}" is not a field. If it holds the login name, rename it to "email"`);
    for (const status of statuses) expect(error).toContain(`"${status}" is not a field. It may say`);
    expect(error).toMatch("role: It is missing");
    expect(suggestedIn(error)).toEqual(["Department", ...ignorable]);
  });

  test("is read once that advice is followed, and a suspended person stays out", () => {
    const rows = "\njo@a.b,viewer,SUSPENDED,Sales,1\nal@a.b,viewer,Active,Sales,2";
    const ignore = suggestedIn(errorOf(`login,role,Status,Team,Floor${rows}`));
    const { astra_user, warnings } = synthFile("a.csv", `email,role,enabled,Team,Floor${rows}`, ignore);
    expect([astra_user.jo.enabled, astra_user.al.enabled, warnings]).toEqual([false, true, []]);
    expect(synthFile("a.csv", `email,role,Status,Team,Floor${rows}`, [...ignore, "status"]).warnings).toEqual(
      [expect.stringContaining('"Status" is ignored, but it may say who is suspended')],
    );
  });

  test.each(["Allowed namespace", "untill", "Enabeld", "Directory Status", "until date", "Exit date"])(
    "%s is never offered for the list",
    (key) => expect(suggestedIn(errorOf(`email,role,${key},Team\njo@a.b,viewer,x,a`))).toEqual(["Team"]),
  );

  test("nor are ids that people wrote, though one is mistyped", () => {
    expect(suggestedIn(errorOf("id,email,role,Team\njo,jo@a.b,viewer,a\nsam.b,sam@a.b,viewer,a"))).toEqual([
      "Team",
    ]);
  });

  test("a line that only resembles a header does not mean nobody", () => {
    expect(errorOf("Export failed: could not reach mail server")).toMatch("is not a field");
    expect(synthFile("a.csv", "email,role,Team\n").astra_user).toBeUndefined();
  });
});

test("the faults of all lines come at once, the same one once, and no more than 20", () => {
  expect(
    errorOf(
      "email,role,until\njo,boss,\nal@a.b,boss,\nbo@a.b,viewer,,x\ncy@a.b,viewer,\nCY@a.b,viewer,",
    ).split("\n"),
  ).toEqual([
    "a.csv: It has 4 faults.",
    expect.stringMatching(/^ {2}line 2: email: "jo" is not/),
    expect.stringMatching(/^ {2}lines 2, 3: role: "boss" is not a role/),
    expect.stringMatching(/^ {2}line 4: "x" is under no heading/),
    expect.stringMatching(/^ {2}line 6: "CY@a.b" is on line 5 too/),
  ]);
  const many = Array.from({ length: 50 }, (_, n) => `person${n},viewer`);
  expect(
    errorOf(["email,role", ...many].join("\n"))
      .split("\n")
      .slice(21),
  ).toEqual(["  and 30 more"]);
});

test("a file of empty lines or columns is refused if no spreadsheet could hold it", () => {
  expect(errorOf(`email,role\n${",\n\n \n".repeat(50_000)}jo,viewer`)).toMatch("line 150002: email");
  expect(errorOf(`email,role${"\n".repeat(3_900_000)}`)).toMatch("over the limit of 1048576 lines");
  expect(errorOf(`email,role${",".repeat(200_000)}\njo@a.b,viewer`)).toMatch(
    "line 1: This line is over the limit of 16384 columns",
  );
});

test.each([
  ["team=web,env=dev", 1],
  ["[team=web,env=dev]", 1],
  ["team=web, env=dev", 0],
  ['["team=web","env=dev"]', 0],
  ["web,env=dev", 0],
])("the namespaces %s draw %d warning", (namespaces, amount) => {
  const { warnings } = synthFile(
    "a.yaml",
    `jo:\n  email: jo@a.b\n  role: viewer\n  namespaces: ${namespaces}\n`,
  );
  expect(warnings).toEqual(Array(amount).fill(expect.stringMatching(/line 4: namespaces: .*either label/)));
});

test("a default id without a letter or digit stays, and draws advice", () => {
  const { astra_user, warnings } = synthFile(
    "a.csv",
    "id,email,role\n,山田@a.b,viewer\nivan,иван@a.b,viewer",
  );
  expect(Object.keys(astra_user).sort()).toEqual(["__", "ivan"]);
  expect(warnings).toEqual([expect.stringMatching(/line 2: The default id "__" .*movedFrom\("__"\)/)]);
});
