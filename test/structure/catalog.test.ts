import { existsSync } from "node:fs";
import { join } from "node:path";
import { TerraformDataSource, TerraformResource } from "cdktf";
import * as library from "../../lib";
import { catalog } from "../../providers/astra/catalog";
import { astraProvider } from "../../providers/astra/provider";
import { isInput } from "../../providers/plugin/schema";
import { ROOT } from "../../scripts/engine";
import { filesUnder } from "../support/process";

const typesOf = (base: any) =>
  Object.values<any>(library)
    .filter((it) => it.prototype instanceof base && it !== library.AfterChange)
    .map((it) => it.tfResourceType)
    .sort();
const namesOf = (types: readonly { name: string }[]) => types.map(({ name }) => name).sort();

test("every resource is in the catalog, the provider, the constructs and the reference", async () => {
  const modules = await Promise.all(
    ["identity", "infrastructure", "protection"]
      .flatMap((subject) => filesUnder(join(ROOT, "providers/astra", subject)))
      .map((path) => import(path)),
  );
  const declared = namesOf(modules.flatMap(Object.values<any>).filter((it) => it.importKey));
  expect(declared).toContain("astra_user");
  expect([namesOf(catalog), namesOf(astraProvider.resources), typesOf(TerraformResource)]).toEqual([
    declared,
    declared,
    declared,
  ]);
  expect(declared.filter((name) => !existsSync(join(ROOT, `docs/reference/resources/${name}.md`)))).toEqual(
    [],
  );
});

test("every other construct has its static type too", () => {
  expect(typesOf(TerraformDataSource)).toEqual(namesOf(astraProvider.dataSources));
  expect([library.AstraProvider.tfResourceType, library.AfterChange.tfResourceType]).toEqual([
    "astra",
    "null_resource",
  ]);
});

test.each(catalog.map((type, index) => [type.name, type, index] as const))(
  "%s declares what each of its ids refers to, and stands after it",
  (_, { schema, catalog: { references = {} } }, index) => {
    const ids = Object.keys(schema).filter(
      (name) => /_id$/.test(name) && !["account_id", "auth_id"].includes(name),
    );
    expect(Object.keys(references)).toEqual(expect.arrayContaining(ids));
    const known = namesOf([...catalog.slice(0, index), ...astraProvider.dataSources]);
    const later = namesOf(catalog.slice(index));
    expect(Object.values(references).filter((it) => !known.includes(it!) || later.includes(it!))).toEqual([]);
  },
);

test.each(catalog.map((type) => [type.name, type] as const))(
  "%s says what each input means for review",
  (_, { schema, catalog: { meanings } }) => {
    const { access = [], credentials = [], trust = [], neutral = [] } = meanings;
    const inputs = Object.keys(schema).filter(
      (name) => isInput(schema[name]!) && !["labels", "timeouts"].includes(name),
    );
    const classified = [...access, ...credentials, ...trust, ...neutral].filter((name) =>
      isInput(schema[name]!),
    );
    expect(classified.sort()).toEqual(inputs.sort());
  },
);
