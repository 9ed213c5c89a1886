// Puts docs/reference together: the HCL pages, the TypeScript pages and their index.
import { TerraformDataSource } from "cdktf";
import { format, resolveConfig } from "prettier";
import * as library from "../../lib";
import { astraProvider } from "../../providers/astra/provider";
import { readExports } from "./declarations";
import { hclPage, type DocumentedType } from "./hcl-pages";
import { code, NOTICE, section } from "./markdown";
import { TypescriptPages, type HclPage } from "./typescript-pages";

interface Group {
  readonly heading: string;
  readonly folder: string;
  /** What comes before the type in an address. */
  readonly prefix: string;
  readonly types: readonly DocumentedType[];
}

const GROUPS: readonly Group[] = [
  { heading: "Provider", folder: "", prefix: "", types: [astraProvider] },
  { heading: "Resources", folder: "resources/", prefix: "", types: astraProvider.resources },
  { heading: "Data sources", folder: "data-sources/", prefix: "data.", types: astraProvider.dataSources },
  {
    heading: "Ephemeral resources",
    folder: "ephemeral-resources/",
    prefix: "ephemeral.",
    types: astraProvider.ephemeralResources,
  },
  { heading: "Actions", folder: "actions/", prefix: "action.", types: astraProvider.actions },
];

/** The constructs' names by their type, such as `astra_user` or `data.astra_user`. */
const CLASS_NAMES = new Map(
  Object.entries(library).map(([name, exported]) => {
    const { tfResourceType = "", prototype } = exported as { tfResourceType?: string; prototype?: unknown };
    return [(prototype instanceof TerraformDataSource ? "data." : "") + tfResourceType, name];
  }),
);

const classLink = (name: string): string => `[${code(name)}](constructs/${name}.md)`;

/** Markdown by its path below docs/reference. */
export async function referencePages(): Promise<Map<string, string>> {
  const pages = new Map<string, string>();
  const hclPages = new Map<string | undefined, HclPage>();
  const index = [NOTICE, "# Reference", "Each type has a page for TypeScript and a page for HCL."];
  for (const { heading, folder, prefix, types } of GROUPS) {
    const rows = types
      .toSorted((left, right) => (left.name < right.name ? -1 : 1))
      .map((type) => {
        const className = CLASS_NAMES.get(prefix + type.name);
        const path = `${folder}${folder ? type.name : "provider"}.md`;
        hclPages.set(className, { path, schema: type.schema });
        pages.set(path, hclPage(prefix + type.name, type, className, folder ? "../../" : "../"));
        return [className ? classLink(className) : "None", `[${code(type.name)}](${path})`];
      });
    index.push(...section(heading, ["TypeScript", "HCL"], rows));
  }

  const exported = readExports();
  const typescript = new TypescriptPages(exported);
  const classes = exported.filter(({ isClass }) => isClass);
  for (const it of classes)
    pages.set(`constructs/${it.name}.md`, typescript.classPage(it, hclPages.get(it.name)));
  pages.set("constructs/types.md", typescript.typesPage());
  const helpers = classes.filter(({ name }) => !hclPages.has(name)).map(({ name }) => classLink(name));
  index.push("## TypeScript only", `${helpers.join(", ")} and the [other types](constructs/types.md).`);
  index.push(
    "## Commands",
    "The exact rules and the JSON of [`review`](commands/review.md), [`drift`](commands/drift.md), and [`access` and `coverage`](commands/access.md).",
  );
  pages.set("README.md", index.join("\n\n"));

  const options = { ...(await resolveConfig(__filename)), parser: "markdown" };
  for (const [path, markdown] of pages) pages.set(path, await format(markdown, options));
  return pages;
}
