import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as library from "../../lib";
import { ROOT } from "../../scripts/engine";
import { addTypes, runApp, useExample, enterStack } from "../support/app";
import { filesUnder, start, succeeded } from "../support/process";
import { HAS_ACTIONS, HAS_EPHEMERAL_RESOURCES, Workspace } from "../support/workspace";

const pages = filesUnder(join(ROOT, "docs/reference")).filter(
  (path) => !/README|commands|constructs|mocks/.test(path),
);
const blocksIn = (path: string, language: string) =>
  [...readFileSync(path, "utf8").matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, "g"))].map(
    ([, code]) => code,
  );
const CA = readFileSync(join(ROOT, "examples/main/ca.pem"));

test.each([
  ["the reference pages are", "reference/main"],
  ["the README's picture is", "picture"],
])("%s current", async (_, script) => {
  const args = ["--import", "tsx", `scripts/${script}.ts`, "--check"];
  const { code, stderr } = await start(process.execPath, args, ROOT, process.env).done;
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
});

test("every HCL example validates", async () => {
  const workspace = await Workspace.create();
  const head =
    'terraform {\n required_providers {\n astra = { source = "localhost/astra-control/astra" }\n }\n}\n';
  const usable = pages
    .filter((path) => HAS_EPHEMERAL_RESOURCES || !path.includes("ephemeral"))
    .filter((path) => HAS_ACTIONS || !path.includes("actions"));
  const modules = usable.map((path, index) => [`m${index}/main.tf`, head + blocksIn(path, "hcl")[0]]);
  workspace.files({
    ...Object.fromEntries(modules),
    "ca.pem": CA,
    "main.tf": head + usable.map((_, index) => `module "m${index}" { source = "./m${index}" }\n`).join(""),
  });
  await workspace.init();
  expect(JSON.parse((await workspace.run("validate", "-json")).stdout)).toMatchObject({
    valid: true,
    diagnostics: [],
  });
});

test("every TypeScript example in the reference, README and guides compiles, synthesizes and validates", async () => {
  const workspace = await Workspace.create();
  useExample(workspace, "docs");
  await addTypes(workspace.dir);
  const documents = [join(ROOT, "README.md"), ...filesUnder(join(ROOT, "docs"))];
  const examples = documents.flatMap((path) => blocksIn(path, "ts"));
  expect(examples.length).toBeGreaterThanOrEqual(pages.length);
  // Examples that bring their own provider, or another one, each get a stack to themselves.
  const scopes = examples.map(
    (code, index) =>
      `(function (this: Construct) {\n${code}\n}).call(${/new (AstraProvider|AfterChange)/.test(code) ? `ownStack("own${index}", ${!code.includes("new AstraProvider")})` : `new Construct(stack, "e${index}")`});`,
  );
  const program = `import { App, TerraformOutput, TerraformStack, TerraformVariable } from "cdktf";
    import { Construct } from "constructs";
    import { ${Object.keys(library).join(", ")} } from "cdktf-astra-control";
    const app = new App();
    function ownStack(id: string, withProvider: boolean) {
      const own = new TerraformStack(app, id);
      if (withProvider) new AstraProvider(own, "astra");
      return own;
    }
    const stack = ownStack("docs", true);
    ${scopes.join("\n")}
    app.synth();`;
  workspace.files({
    "examples/docs/main.ts": program,
    "ca.pem": CA,
    "chain.pem": CA,
    "freeze.sh": "sync\n",
    "people.yaml": blocksIn(join(ROOT, "docs/people.md"), "yaml")[0],
  });
  const tsc = [
    join(ROOT, "node_modules/typescript/bin/tsc"),
    "--noEmit",
    "--strict",
    "--skipLibCheck",
    "--module",
    "node16",
    "examples/docs/main.ts",
  ];
  succeeded(await start(process.execPath, tsc, workspace.dir, workspace.env).done);
  await runApp(workspace);
  await enterStack(workspace, "docs");
  expect(JSON.parse((await workspace.run("validate", "-json")).stdout)).toMatchObject({
    valid: true,
    diagnostics: [],
  });
});
