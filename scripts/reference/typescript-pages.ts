// Renders the TypeScript reference: a page for each class, and one for all other types.
import { snakeCase } from "../../lib/constructs/base/attributes";
import type { Schema } from "../../providers/plugin/schema";
import type { Declared, Member } from "./declarations";
import { code, fenced, NOTICE, section, table } from "./markdown";

export interface HclPage {
  readonly path: string;
  readonly schema: Schema;
}

const FIELD_COLUMNS = ["Name", "Type", "Default", "Description"];

export class TypescriptPages {
  private readonly links = new Map<string, string>();
  private readonly otherTypes: readonly Declared[];

  constructor(exported: readonly Declared[]) {
    const propsNames = new Set(exported.map(({ propsName }) => propsName));
    this.otherTypes = exported.filter(({ name, isClass }) => !isClass && !propsNames.has(name));
    for (const { name } of this.otherTypes) this.links.set(name, `types.md#${name.toLowerCase()}`);
    for (const { name } of exported.filter(({ isClass }) => isClass)) this.links.set(name, `${name}.md`);
  }

  /** `hcl` is the Terraform type that the class stands for. A property without a comment takes its attribute's. */
  classPage(
    { name, description, example, fields, getters, methods, propsName }: Declared,
    hcl?: HclPage,
  ): string {
    return [
      NOTICE,
      `# ${name}`,
      description,
      ...(example ? [fenced("ts", example)] : []),
      ...(hcl ? [`[The HCL page](../${hcl.path}) has the attributes that a plan shows.`] : []),
      ...section("Props", FIELD_COLUMNS, this.fieldRows(fields)),
      ...(propsName && hcl?.path.includes("/")
        ? ["It also takes Terraform's meta-arguments, such as `provider`, `dependsOn` and `forEach`."]
        : []),
      ...section(
        "Properties",
        ["Name", "Type", "Description"],
        getters.map((it) => [
          code(it.name),
          this.linked(it.type),
          it.description || (hcl?.schema[snakeCase(it.name)]?.description ?? ""),
        ]),
      ),
      ...(methods.length > 0 ? ["## Methods"] : []),
      ...methods.flatMap((it) => [`### ${it.name}`, this.linked(it.name + it.type), it.description]),
    ].join("\n\n");
  }

  typesPage(): string {
    const entries = this.otherTypes.flatMap(({ name, description, type, fields }) => [
      `## ${name}`,
      description,
      type ? code(type) : table(FIELD_COLUMNS, this.fieldRows(fields)),
    ]);
    return [NOTICE, "# Other types", "The types that props and methods take.", ...entries].join("\n\n");
  }

  /** Required fields come first. */
  private fieldRows(fields: readonly Member[]): string[][] {
    return fields
      .toSorted((left, right) => Number(left.isOptional) - Number(right.isOptional))
      .map((it) => [
        code(it.name),
        this.linked(it.type),
        it.isOptional ? (it.default ?? "none") : it.type.match(/^"\w+"$/) ? "" : "**Required**",
        it.description,
      ]);
  }

  /** The type as code, followed by links to those of our types that it mentions. */
  private linked(type: string): string {
    const link = (name: string): string => `[${code(name)}](${this.links.get(name) ?? ""})`;
    if (this.links.has(type)) return link(type);
    const mentioned = [...new Set(type.match(/\b[A-Z]\w+(?![\w.])/g))].filter((it) => this.links.has(it));
    return code(type) + (mentioned.length > 0 ? ` (see ${mentioned.map(link).join(", ")})` : "");
  }
}
