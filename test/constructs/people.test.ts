import { join } from "node:path";
import { readPeople, type ReadPeopleOptions } from "../../lib";
import { SAVED_FORMS } from "../support/encodings";
import { scratchFolder, writeFiles } from "../support/process";

const folder = scratchFolder();
function read(name: string, content: string | Buffer, options?: ReadPeopleOptions) {
  writeFiles(folder, { [name]: content });
  return readPeople(join(folder, name), options);
}

const TEAM = [
  {
    id: "jo-ann",
    email: "jo-ann@example.com",
    role: "member",
    namespaces: ["web", "db"],
    enabled: false,
    firstName: "Zoë, Jo",
    passwordVariable: "JO_ANN_PASSWORD",
  },
  { id: "sam", email: "sam@example.com", role: "admin", enabled: true, passwordVariable: "SAM_PASSWORD" },
];

const FILES = {
  "people.json": `{
\t"jo-ann": { "email": "jo-ann@example.com", "role": "member", "namespaces": ["web", "db"], "enabled": false, "firstName": "Zoë, Jo" },
\t"sam": { "email": "sam@example.com", "role": "admin", "enabled": true },
}\n`,
  "list.YAML": `---
# The team
- &jo { email: jo-ann@example.com, role: Member, namespaces: [web, db], enabled: no, first_name: "Zoë, Jo" }
- <<: *jo
  email: sam@example.com
  role: admin
  namespaces:
  first_name: ~
  enabled: yes\n`,
  "people.csv": `id,email,role,namespaces,enabled,firstName
jo-ann,jo-ann@example.com,member,"web, db",false,"Zoë, Jo"
sam,sam@example.com,admin,,true\n`,
  "excel.csv": `sep=;
Staff list;;;;;
;;;;;
"E-mail"; Role ;Namespaces;Enabled;First Name;
 jo-ann@example.com ;MEMBER;web db;FALSE;Zoë, Jo;

sam@example.com;Admin;*;TRUE;;
;;;;;\n`,
};

test.each(Object.entries(FILES))("%s gives the same people, however it was saved", (name, text) => {
  for (const { save } of SAVED_FORMS) expect(read(name, save(text))).toEqual(TEAM);
});

test("only a missing field, or a star, gives the whole account", () => {
  const limitOf = (field: string) =>
    read("a.yaml", `jo: { email: jo@a.b, role: viewer${field} }`)[0].namespaces;
  expect(["", ', namespaces: "*"', ", namespaces: []", ", namespaces: web"].map(limitOf)).toEqual([
    undefined,
    undefined,
    [],
    ["web"],
  ]);
  expect(read("nobody.json", "{}")).toEqual([]);
});

const CSV = "email,role,namespaces,enabled\nal@a.b,owner,,true\n";
const NAMED = "first name,email,role\n";
const JO = '"email": "jo@a.b", "role": "member"';

test.each([
  ["a.csv", `${CSV}jo@a.b,member,,true`, /line 3: namespaces: It is empty.*write "\*"/],
  ["a.csv", `${CSV}jo@a.b,member," , ",true`, /line 3: namespaces: It is empty/],
  ["a.csv", `${CSV}\n\njo@a.b,member`, /line 5: enabled: "" does not say.*true or false/],
  ["a.csv", `${CSV}jo@a.b,,web,true`, /line 3: role: "" is not a role/],
  ["a.csv", `${CSV}jo@a.b,member,web,db,true`, /line 3: "true" is under no heading.*in quotes/],
  ["a.csv", `${CSV}jo@a.b,admin,web,true`, /line 3: namespaces: The role "admin" always covers/],
  ["a.csv", `${CSV}jo@a.b,member,* web,true`, /line 3: namespaces: "\*" is the whole account/],
  ["a.csv", `${CSV}AL@a.b,viewer,web,true`, /line 3: "AL@a.b" is on line 2 too/],
  ["a.csv", `${CSV}al@c.d,viewer,web,true`, /line 3: The id "al" is too like that on line 2/],
  ["a.csv", `${CSV}"jo@a.b,member,web,true\nsam@a.b,viewer,web,true`, /line 3: A quote is not closed/],
  [
    "a.csv",
    "email,role,namespace\njo@a.b,member,web",
    /"namespace" is not a field. Did you mean "namespaces"/,
  ],
  ["a.csv", "email,role,Role\njo@a.b,viewer,owner", /line 1: role is given twice/],
  ["a.csv", "jo@a.b,member\nemail,role\n", /line 1: No header/],
  ["a.csv", "", /No header/],
  ["a.csv", Buffer.from("email,role,firstName\njo@a.b,viewer,Zoë", "latin1"), /Save it as UTF-8/],
  ["a.json", `{\n"jo": { ${JO} },\n"jo": { ${JO} } }`, /line 3: The id "jo" is on line 2 too/],
  ["a.json", `{ "jo": { ${JO},\n"role": "owner" } }`, /line 2: role is given twice/],
  ["a.json", `{ "jo": { ${JO},\n\n"namespaces": null } }`, /line 3: namespaces: It is empty/],
  ["a.json", `{ "jo": { ${JO}, "namespaces": [""] } }`, /line 1: namespaces: "" is not a Kubernetes name/],
  ["a.json", `{ "jo": { ${JO}, "namespaces": false } }`, /line 1: namespaces: It must be a list/],
  ["a.json", `{ "jo": { ${JO}, "enabled": null } }`, /line 1: enabled: /],
  ["a.json", `{ "jo": { ${JO}, "password": "hunter2" } }`, /^(?!.*hunter2).*"password" is not a field/],
  ["a.json", `{ "jo ann": { ${JO} } }`, /line 1: id: "jo ann" is not an id/],
  ["a.json", '{\n"jo": { "role": "viewer" } }', /line 2: email: It is missing/],
  ["a.json", '{ "people": [] }', /line 1: "people" is not a person/],
  ["a.yaml", `people:\n  - { ${JO} }`, /line 1: The people stand under "people". Remove that key/],
  ["a.yaml", `people:\n  jo: { ${JO} }`, /line 1: The people stand under "people"/],
  [
    "a.json",
    `{\n// The team\n"jo": { ${JO} } }`,
    /line 2: JSON and YAML have no comments that start with a slash/,
  ],
  ["a.json", `{ "al": { ${JO} },\n/* "jo": { ${JO} } */ }`, /line 2: JSON and YAML have no comments/],
  ["a.json", '{ "jo": { "workEmail": "jo@a.b" } }', /"workEmail" is not a field.*rename it to "email"/],
  ["a.csv", "Staff\nName,Work Email,role\nJo,jo@a.b,viewer", /line 2: .*"Work Email".*rename it to "email"/],
  [
    "a.csv",
    `${NAMED}Al,al@a.b,viewer\n# Bo,bo@a.b,admin`,
    /line 3: "# Bo" looks like a comment.*Delete the line/,
  ],
  ["a.csv", `${NAMED}#Bo,bo@a.b,admin`, /line 2: "#Bo" looks like a comment/],
  ["a.csv", `${NAMED}Al,al@a.b,viewer\n"// Bo",bo@a.b,admin`, /line 3: "\/\/ Bo" looks like a comment/],
  ["a.csv", `${CSV}#jo@a.b,admin,,true`, /line 3: "#jo@a.b" looks like a comment/],
  ["a.csv", "email,role,source\njo@a.b,viewer,ldap", /"source" is not a field. Only addPeople reads it/],
  ["a.json", `{ "jo": { ${JO} }\n"al": {} }`, /a.json: .*Fix line 2/],
  ["a.json", "", /line 1: The file lists no people.*write \{\}/],
  ["a.xlsx", "PK", /Save the file as .json, .yaml or .csv/],
])("%s with %j is refused", (name, content, error) => {
  expect(() => read(name, content)).toThrow(error);
});

test("a column can be passed over, but not one that limits access", () => {
  const text = "email,role,Cost centre\njo@a.b,viewer,12";
  expect(() => read("a.csv", text)).toThrow('pass { ignore: ["Cost centre"] }');
  expect(read("a.csv", text, { ignore: ["cost centre"] })).toEqual([
    { id: "jo", email: "jo@a.b", role: "viewer", passwordVariable: "JO_PASSWORD" },
  ]);
  expect(() => read("a.csv", text, { ignore: ["Namespaces"] })).toThrow(
    '"namespaces" decides what a person can do',
  );
});

test.each([
  ["a.csv", "# name,email,team\n# Ask: ,hr@a.b\nemail,role\njo@a.b,viewer"],
  ["a.csv", "#,email,role\n#A1,jo@a.b,viewer"],
  ["a.csv", "id,email,role\n,jo@a.b,viewer"],
  ["a.yaml", "x-base: &base { role: viewer }\n.limits: &web [web]\njo: { <<: *base, email: jo@a.b }"],
])("%s with %j gives one viewer", (name, content) => {
  expect(read(name, content, { ignore: ["#"] })).toEqual([
    { id: "jo", email: "jo@a.b", role: "viewer", passwordVariable: "JO_PASSWORD" },
  ]);
});

test("a key that starts with x- is a person if it has an email", () => {
  expect(read("a.yaml", `x-ray: { ${JO} }`)).toMatchObject([{ id: "x-ray" }]);
});
