import { referenceOf, typeNamed } from "../../../providers/astra/catalog";
import { camelCase, propName } from "../../../providers/astra/core/prop-names";
import { parseConstraint } from "../../../providers/astra/inputs/roles";
import { visible } from "../../../providers/astra/text/escapes";
import type { Fields } from "../../../providers/plugin/values";
import { MANIFEST } from "../../install/package";
import { UniqueNames } from "./identifiers";
import { Block, Placeholder, ValueFile, type Model, type ExportedAccount } from "./model";
import { policiesIn, policyEntry, type Policy } from "./policy";

const LINE_WIDTH = 100;

/** Source text, as opposed to a value that still needs quoting. */
class Code {
  constructor(readonly text: string) {}
}

/** JSON leaves raw the characters that reorder source text on screen. */
const literalOf = (value: unknown): string => visible(JSON.stringify(value));

const looksLikeToken = (text: string): boolean => text.includes("{TfToken[");

function classOf({ type, importId }: Block): string {
  const exporting = importId ? typeNamed(type)?.catalog.export : undefined;
  return (
    (typeof exporting === "object" ? exporting.construct : undefined) ?? camelCase(type.replace("astra", ""))
  );
}

/** A construct takes an object where HCL takes an id, and a storage class by its name. */
function referenceProp(value: unknown): unknown {
  if (value instanceof Block && value.type === "astra_storage_class") return value.attributes.name;
  return typeof value === "string" ? { id: value } : value;
}

class Writer {
  private readonly imports = new Set(["AstraProvider"]);
  private readonly variables = new Map<Block, string>();
  private readonly variableNames = new UniqueNames();
  private readonly granted = new Set<Block>();

  program({ blocks }: Model, target: ExportedAccount): string {
    // Namespace and storage class look-ups are written as names, and the constructs create them.
    const declared = blocks.filter(
      ({ type }) => type !== "astra_namespace" && type !== "astra_storage_class",
    );
    const policies = policiesIn(blocks);
    const body = declared.flatMap((block) => {
      const policy = policies.get(block);
      // The call stands in place of the last of its schedules, after any look-up that they refer to.
      if (policy) return policy.last === block ? this.protect(policy) : [];
      return block.type === "astra_role_binding" ? this.binding(block) : `\n${this.declaration(block)}`;
    });
    return [
      'import { App, TerraformStack } from "cdktf";',
      `import ${this.print(Object.fromEntries([...this.imports].sort().map((name) => [name, new Code(name)])), "", 40)} from "${MANIFEST.name}";`,
      "\nconst app = new App();",
      'const stack = new TerraformStack(app, "astra");',
      `new AstraProvider(stack, "astra", ${this.print({ ...target, strict: true }, "", 40)});`,
      "\n// The importFrom calls can go after the first deploy.",
      ...body,
      "\napp.synth();\n",
    ].join("\n");
  }

  private declaration(block: Block): string {
    const kind = classOf(block);
    const variable = this.variableNames.claim(`${camelCase(block.name)}${kind}`, "");
    this.variables.set(block, variable);
    const { ldap_setting_id: ldap, auth_provider: provider, ...rest } = block.attributes;
    const attributes = ldap instanceof Block ? rest : block.attributes;
    const id = literalOf(`${block.type.replace("astra_", "")}_${block.name}`.replaceAll("_", "-"));
    const start =
      ldap instanceof Block
        ? `const ${variable} = ${this.print(ldap)}.add${kind}(${id}, `
        : `const ${variable} = new ${this.use(block.importId ? kind : `DataAstra${kind}`)}(stack, ${id}, `;
    const props = {
      ...this.props(block.type, attributes),
      caCertificate: block.dependsOn.length > 0 ? block.dependsOn : null,
    };
    const importing = block.importId ? `\n${variable}.importFrom(${literalOf(block.importId)});` : "";
    return `${start}${this.print(props, "", start.length)});${importing}`;
  }

  private protect({ app, schedules }: Policy): string {
    const variables = schedules.map(({ name }) => this.variableNames.claim(`${camelCase(name)}Schedule`, ""));
    const periods = schedules.map(({ attributes }) => {
      const entry = policyEntry(attributes);
      return [String(attributes.granularity), { ...entry, bucket: referenceProp(entry.bucket) }] as const;
    });
    const start = `const [${variables.join(", ")}] = ${this.print(app)}.protect(`;
    return [
      `${start}${this.print(Object.fromEntries(periods), "", start.length)});`,
      ...schedules.map(
        ({ importId }, index) => `${variables[index] ?? ""}.importFrom(${literalOf(importId)});`,
      ),
    ].join("\n");
  }

  private binding({ name, attributes, importId }: Block): string {
    const { role, role_constraints: constraints, labels, ...subject } = attributes;
    const roleCode = new Code(`${this.use("Role")}.${String(role).toUpperCase()}`);
    const options = { ...this.limits(constraints as (Block | string)[] | undefined), labels };
    const principal = subject.user_id ?? subject.group_id;
    const importing = `.importFrom(${literalOf(importId)});`;
    if (principal instanceof Block && !this.granted.has(principal)) {
      this.granted.add(principal);
      const rest = constraints || labels ? `, ${this.print(options, "", 60)}` : "";
      return `${this.print(principal)}.grant(${roleCode.text}${rest})${importing}`;
    }
    const id = literalOf(`role-${name.replaceAll("_", "-")}`);
    return `new ${this.use("RoleBinding")}(stack, ${id}, ${this.print({ ...this.props("astra_role_binding", subject), role: roleCode, ...options }, "", 60)})${importing}`;
  }

  private limits(constraints: (Block | string)[] | undefined): Fields {
    if (!constraints) return {};
    const namespaces = constraints.map((entry) => this.namespace(entry));
    return namespaces.every(Boolean) ? { namespaces } : { roleConstraints: constraints };
  }

  private namespace(entry: Block | string): Code | undefined {
    const call = (method: string, ...args: unknown[]): Code =>
      new Code(`${this.use("Namespace")}.${method}(${args.map((arg) => this.print(arg)).join(", ")})`);
    if (entry instanceof Block)
      return call("byName", entry.attributes.name, { cluster: referenceProp(entry.attributes.cluster_id) });
    const constraint = parseConstraint(entry);
    const options = constraint?.contents ? [] : [{ contents: false }];
    if (constraint?.kind === "all") return call("all", ...options);
    if (constraint?.kind === "id") return call("byId", constraint.id, ...options);
    return constraint && call("byLabel", ...constraint.label.split("="), ...options);
  }

  private props(type: string, attributes: Fields, schema = typeNamed(type)?.schema): Fields {
    const exporting = typeNamed(type)?.catalog.export;
    const renamed = typeof exporting === "object" ? exporting.fileProps : undefined;
    const props: Fields = {};
    for (const [name, value] of Object.entries(attributes)) {
      const prop = renamed?.[name] ?? propName(name);
      const shape = schema?.[name]?.type;
      if (referenceOf(type, name)) props[prop] = referenceProp(value);
      else if (shape?.kind === "list" && shape.element.kind === "object") {
        const inner = shape.element.schema;
        props[prop] = (value as Fields[]).map((entry) => this.props(type, entry, inner));
      } else if (shape?.kind !== "object" || value instanceof Placeholder) props[prop] = value;
      // In HCL a secret's `source` is nested. A construct takes it directly, and the fields beside it as props of their
      // own.
      else props[prop] = (value as Fields).source ?? this.props(type, value as Fields, shape.schema);
    }
    return props;
  }

  /** `used` is how much of the line is taken already. */
  private print(value: unknown, margin = "", used = 0): string {
    if (value instanceof Code) return value.text;
    if (value instanceof Block) return this.variables.get(value) ?? "";
    if (value instanceof Placeholder) return `${this.use("Secret")}.fromEnv("${value.env}")`;
    if (value instanceof ValueFile) return literalOf(value.path);
    if (typeof value === "string" && looksLikeToken(value))
      return `${this.use("literal")}(${literalOf(value)})`;
    if (typeof value !== "object" || value === null) return literalOf(value);
    const inner = `${margin}  `;
    const entries = Array.isArray(value)
      ? value.map((element) => this.print(element, inner))
      : Object.entries(value)
          .filter(([, it]) => it !== null && it !== undefined)
          .map(([key, it]) => {
            const text = this.print(it, inner, inner.length + key.length);
            return text === key && it instanceof Code ? key : `${this.key(key)}: ${text}`;
          });
    const [open, close, pad] = Array.isArray(value) ? ["[", "]", ""] : ["{", "}", " "];
    const oneLine = `${open}${pad}${entries.join(", ")}${pad}${close}`;
    if (used + oneLine.length <= LINE_WIDTH && !oneLine.includes("\n")) return oneLine;
    return `${open}\n${entries.map((entry) => `${inner}${entry},\n`).join("")}${margin}${close}`;
  }

  private key(key: string): string {
    if (looksLikeToken(key)) return `[${this.print(key)}]`;
    return /^[a-z_]\w*$/i.test(key) ? key : literalOf(key);
  }

  private use(name: string): string {
    this.imports.add(name);
    return name;
  }
}

export const typescriptProgram = (model: Model, target: ExportedAccount): string =>
  new Writer().program(model, target);
