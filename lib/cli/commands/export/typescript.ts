// Writes the program of a TypeScript export, with its people file and its file of ids.
import { groupBy } from "../../../../providers/astra/api/group-by";
import { parseConstraint } from "../../../../providers/astra/inputs/roles";
import type { Fields } from "../../../../providers/plugin/values";
import { MANIFEST } from "../../../install/package";
import type { Files } from "../../terraform/new-project";
import { IMPORTS_FILE, importsText, mustStayImported } from "./imports";
import { Block, SEED, type ExportedAccount, type Model } from "./model";
import { isPrincipal, People, PEOPLE_FILE } from "./people";
import { parentAttributeOf, parentOf, Places } from "./places";
import { policyOf, schedulesInPolicy } from "./policy";
import { Code, literalOf, Printer } from "./printer";
import { classOf, propsOf, referenceProp } from "./props";
import { Repeats, type Candidate } from "./repeats";

const STACK = new Code("stack");

/** The method with which a parent adds a child of each type. The child's name defaults to its id. */
const ADDERS: Record<string, string> = { astra_app: "addApp", astra_execution_hook: "addHook" };

/** These look-ups are written as names, and the constructs create them. */
const isImplicit = ({ type }: Block): boolean => type === "astra_namespace" || type === "astra_storage_class";

const isApp = ({ type }: Block): boolean => type === "astra_app";
const isAccess = (block: Block): boolean => isPrincipal(block) || block.type === "astra_role_binding";

class Writer {
  readonly places: Places;
  readonly people: People;
  private readonly printer: Printer;
  private readonly children: Map<Block | undefined, Block[]>;
  private readonly inPolicies: Set<Block>;
  private readonly managedClusters = new Map<unknown, Block>();
  /** The blocks that the code written so far refers to. */
  private readonly referred = new Set<Block>();
  private readonly repeats: Repeats;

  constructor(private readonly blocks: readonly Block[]) {
    this.children = groupBy(blocks, parentOf);
    this.inPolicies = new Set(
      blocks.filter(isApp).flatMap((app) => schedulesInPolicy(this.children.get(app) ?? [])),
    );
    // `protect` chooses its schedules' ids, and people get the plain ids before other namesakes.
    this.places = new Places([...new Set([...this.inPolicies, ...blocks.filter(isPrincipal), ...blocks])]);
    for (const block of blocks)
      if (block.type === "astra_managed_cluster")
        this.managedClusters.set(block.attributes.cluster_id, block);
    this.people = new People(blocks, this.places, (cluster) => this.managedClusters.get(cluster) ?? cluster);
    this.printer = new Printer((block) => {
      this.referred.add(block);
      return this.places.variableOf(block);
    });
    this.repeats = new Repeats(
      blocks.flatMap((it) => this.repeatable(it)),
      this.printer,
      this.places,
    );
  }

  program(target: ExportedAccount): string {
    // Only a block that later code refers to gets a variable. The first pass finds out which those are.
    this.body();
    const body = this.body();
    const { printer } = this;
    const provider = printer.call(`new ${printer.use("AstraProvider")}`, STACK, "astra", {
      ...target,
      strict: true,
    });
    const importing = printer.call(printer.use("importIds"), STACK, IMPORTS_FILE);
    const names = [...printer.imports]
      .sort((left, right) => left.localeCompare(right, "en"))
      .map((name) => [name, new Code(name)] as const);
    return [
      `import { App, TerraformStack } from "cdktf";\nimport ${printer.print(Object.fromEntries(names), "", 40)} from "${MANIFEST.name}";`,
      `const app = new App();\nconst stack = new TerraformStack(app, "astra");\n${provider};`,
      ...body,
      `// After the first deploy, delete ${IMPORTS_FILE}. This call then does nothing.\n${importing};\napp.synth();\n`,
    ].join("\n\n");
  }

  /** Returns paragraphs: one for each type of infrastructure, then one for each app and for each person in the code. */
  private body(): string[] {
    const top = this.children.get(undefined) ?? [];
    const infrastructure = top.filter((it) => !isApp(it) && !isAccess(it));
    const apps = this.blocks
      .filter(isApp)
      .sort((left, right) => this.places.pathOf(left).localeCompare(this.places.pathOf(right), "en"));
    const paragraphs: string[][] = [];
    for (const [index, block] of infrastructure.entries()) {
      if (block.type !== infrastructure[index - 1]?.type) paragraphs.push([]);
      paragraphs.at(-1)?.push(...this.declaration(block));
    }
    return [
      ...paragraphs,
      this.repeats.declarations,
      ...apps.map((app) => [...this.declaration(app), ...this.protect(app), ...this.declarationsBelow(app)]),
      [this.addPeople()],
      ...top.filter((it) => isAccess(it) && !this.people.described.has(it)).map((it) => this.person(it)),
    ].flatMap((lines) => (lines.length > 0 ? lines.join("\n") : []));
  }

  private addPeople(): string {
    const { ldap, clusters } = this.people;
    const options = {
      ldap: referenceProp(ldap),
      clusters: Object.keys(clusters).length > 0 ? clusters : undefined,
      firstPasswordSeed: SEED,
    };
    return `${this.printer.call(this.printer.use("addPeople"), STACK, PEOPLE_FILE, options)};`;
  }

  private person(block: Block): string[] {
    const reason = this.people.reasons.get(block) ?? "this role's user or group is not part of the export";
    return [
      `// Not in ${PEOPLE_FILE}: ${reason}.`,
      ...this.declaration(block),
      ...this.declarationsBelow(block),
    ];
  }

  private declarationsBelow(parent: Block): string[] {
    const children = this.children.get(parent) ?? [];
    return children.filter((it) => !this.inPolicies.has(it)).flatMap((it) => this.declaration(it));
  }

  private declaration(block: Block): string[] {
    const staysImported = mustStayImported(block);
    const variable = staysImported || this.referred.has(block) ? this.places.variableOf(block) : undefined;
    const [callee, ...args] = this.creation(block);
    const statement = `${this.printer.call(variable ? `const ${variable} = ${callee}` : callee, ...args)};`;
    if (!variable || !staysImported) return [statement];
    return [
      statement,
      "// Keep this import. Astra holds a value here that a new object could not be given.",
      `${variable}.importFrom(${literalOf(block.importId)});`,
    ];
  }

  private creation(block: Block): [callee: string, ...args: unknown[]] {
    const { printer } = this;
    const parent = parentOf(block);
    const id = this.places.idOf(block);
    const adder = ADDERS[block.type];
    if (parent && adder)
      return [`${printer.print(parent)}.${adder}`, id, this.repeats.shared(this.options(block))];
    if (parent && block.type === "astra_role_binding" && id === "role") {
      const { role, ...options } = this.options(block);
      const hasOptions = Object.values(options).some(Boolean);
      return [`${printer.print(parent)}.grant`, role, ...(hasOptions ? [options] : [])];
    }
    return [`new ${printer.use(classOf(block))}`, parent ?? STACK, id, this.props(block, block.attributes)];
  }

  /** The props that are left to give when the parent adds the block. */
  private options(block: Block): Fields {
    const { [parentAttributeOf(block) ?? ""]: _, ...attributes } = block.attributes;
    const { name, ...props } = this.props(block, attributes);
    return { name: name === this.places.idOf(block) ? undefined : name, ...props };
  }

  private props({ type, dependsOn }: Block, attributes: Fields): Fields {
    if (type !== "astra_role_binding")
      return { ...propsOf(type, attributes), caCertificate: dependsOn.length > 0 ? dependsOn : undefined };
    const { role, role_constraints: constraints, ...rest } = attributes;
    const namespaces = (constraints as (Block | string)[] | undefined)?.map((it) => this.namespace(it));
    return {
      ...propsOf(type, rest),
      role: new Code(`${this.printer.use("Role")}.${String(role).toUpperCase()}`),
      ...(namespaces?.every(Boolean) ? { namespaces } : { roleConstraints: constraints }),
    };
  }

  private namespace(entry: Block | string): Code | undefined {
    const { printer } = this;
    const call = (method: string, ...args: unknown[]): Code =>
      new Code(printer.call(`${printer.use("Namespace")}.${method}`, ...args));
    if (entry instanceof Block) {
      const { name, cluster_id: cluster } = entry.attributes;
      const managed = this.managedClusters.get(cluster);
      return managed
        ? new Code(printer.call(`${printer.print(managed)}.namespace`, name))
        : call("byName", name, { cluster: referenceProp(cluster) });
    }
    const constraint = parseConstraint(entry);
    const options = constraint?.contents ? [] : [{ contents: false }];
    if (constraint?.kind === "all") return call("all", ...options);
    if (constraint?.kind === "id") return call("byId", constraint.id, ...options);
    return constraint && call("byLabel", ...constraint.label.split("="), ...options);
  }

  private policyOf(app: Block): Fields {
    return policyOf(schedulesInPolicy(this.children.get(app) ?? []));
  }

  private protect(app: Block): string[] {
    const policy = this.policyOf(app);
    if (Object.keys(policy).length === 0) return [];
    return [`${this.printer.call(`${this.printer.print(app)}.protect`, this.repeats.shared(policy))};`];
  }

  private repeatable(block: Block): Candidate[] {
    if (block.type === "astra_execution_hook" && parentOf(block))
      return [{ value: this.options(block), words: this.places.idOf(block), kind: "hook" }];
    const policy = isApp(block) ? this.policyOf(block) : {};
    const words = Object.keys(policy).join("-and-");
    return words ? [{ value: policy, words, kind: "policy" }] : [];
  }
}

export function typescriptFiles(model: Model, target: ExportedAccount): Files {
  const blocks = model.blocks.filter((it) => !isImplicit(it));
  const writer = new Writer(blocks);
  return {
    "main.ts": writer.program(target),
    [PEOPLE_FILE]: writer.people.text,
    [IMPORTS_FILE]: importsText(blocks, writer.places),
  };
}
