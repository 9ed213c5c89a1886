// Reads what the package exports, with its doc comments, through the TypeScript compiler.
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "../engine";

export interface Member {
  readonly name: string;
  /** A property's type, or a method's parameters and result. */
  readonly type: string;
  readonly description: string;
  readonly isOptional: boolean;
  readonly default?: string;
}

export interface Declared {
  readonly name: string;
  readonly isClass: boolean;
  readonly description: string;
  readonly example?: string;
  /** A construct's props, an interface's fields or an enum's values. */
  readonly fields: readonly Member[];
  /** For a construct: the name of the interface that `fields` come from. */
  readonly propsName?: string;
  readonly getters: readonly Member[];
  readonly methods: readonly Member[];
  /** For a function or a type alias. */
  readonly type?: string;
}

const oneLine = (text: string): string => text.replace(/\s+/g, " ").trim();

/** False for what comes from CDKTF, and for what is private, protected or internal. */
function isOursAndPublic({ name, declarations = [] }: ts.Symbol): boolean {
  const hidden = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;
  return (
    !/^(_|prototype$|tfResourceType$|to(Hcl)?Terraform$)/.test(name) &&
    declarations.every(
      (it) =>
        !it.getSourceFile().fileName.includes("/node_modules/") &&
        !(ts.getCombinedModifierFlags(it) & hidden),
    )
  );
}

class Reader {
  constructor(private readonly checker: ts.TypeChecker) {}

  read(symbol: ts.Symbol): Declared {
    const { checker } = this;
    const common = {
      name: symbol.name,
      isClass: Boolean(symbol.flags & ts.SymbolFlags.Class),
      description: this.descriptionOf(symbol),
      example: this.tagOf(symbol, "example"),
      fields: [],
      getters: [],
      methods: [],
    };
    const instance = checker.getDeclaredTypeOfSymbol(symbol);
    const value = checker.getTypeOfSymbol(symbol);
    const [declaration] = symbol.declarations ?? [];
    if (symbol.flags & ts.SymbolFlags.Enum) return { ...common, fields: this.membersOf(value) };
    if (symbol.flags & ts.SymbolFlags.Variable) return { ...common, type: this.spell(value) };
    if (!common.isClass) {
      const alias =
        declaration && ts.isTypeAliasDeclaration(declaration)
          ? oneLine(declaration.type.getText())
          : undefined;
      return { ...common, type: alias, fields: alias ? [] : this.membersOf(instance) };
    }

    const propsParameter = value.getConstructSignatures()[0]?.parameters[2];
    const props = propsParameter && checker.getNonNullableType(checker.getTypeOfSymbol(propsParameter));
    const members = [...this.membersOf(value, `${symbol.name}.`), ...this.membersOf(instance)];
    return {
      ...common,
      fields: props ? this.membersOf(props) : [],
      propsName: props?.getSymbol()?.name,
      getters: members.filter(({ type }) => !type.startsWith("(")),
      methods: members.filter(({ type }) => type.startsWith("(")),
    };
  }

  private membersOf(type: ts.Type, prefix = ""): Member[] {
    return this.checker
      .getPropertiesOfType(type)
      .filter(isOursAndPublic)
      .map((symbol) => ({
        name: prefix + symbol.name,
        type: this.typeOf(symbol),
        description: this.descriptionOf(symbol),
        isOptional: Boolean(symbol.flags & ts.SymbolFlags.Optional),
        default: this.tagOf(symbol, "default"),
      }));
  }

  /** As the source spells it where possible, which keeps names such as `Flag`. */
  private typeOf(symbol: ts.Symbol): string {
    const declaration = symbol.valueDeclaration;
    if (declaration && ts.isEnumMember(declaration)) return declaration.initializer?.getText() ?? "";
    if (declaration && ts.isMethodDeclaration(declaration)) {
      // A rest parameter of one element only lets a method tell an undefined argument from a missing one.
      const parameters = declaration.parameters.map((it) =>
        it
          .getText()
          .replace(/^\.\.\.\w+: \[(.*)\]$/, "$1")
          .replace(/^(\w+)(: .*) = .*/, "$1?$2"),
      );
      return oneLine(`(${parameters.join(", ")}): ${declaration.type?.getText() ?? "void"}`);
    }
    const written =
      declaration && ts.isPropertySignature(declaration) ? declaration.type?.getText() : undefined;
    return written && !written.includes("typeof")
      ? oneLine(written)
      : this.spell(this.checker.getTypeOfSymbol(symbol));
  }

  private spell(type: ts.Type): string {
    return this.checker
      .typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation)
      .replaceAll(" | undefined", "");
  }

  private descriptionOf(symbol: ts.Symbol): string {
    return oneLine(ts.displayPartsToString(symbol.getDocumentationComment(this.checker)));
  }

  private tagOf(symbol: ts.Symbol, name: string): string | undefined {
    const tag = symbol.getJsDocTags(this.checker).find((it) => it.name === name);
    return tag && ts.displayPartsToString(tag.text);
  }
}

export function readExports(): Declared[] {
  const entry = join(ROOT, "lib/index.ts");
  const program = ts.createProgram([entry], { strict: true, module: ts.ModuleKind.Node16, types: [] });
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(entry);
  const index = source && checker.getSymbolAtLocation(source);
  if (!index) throw new Error(`${entry} exports nothing.`);
  const reader = new Reader(checker);
  return checker
    .getExportsOfModule(index)
    .map((it) => reader.read(it.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(it) : it))
    .sort((left, right) => left.name.localeCompare(right.name, "en"));
}
