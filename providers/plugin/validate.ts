import { Refusal, toDiagnostic, type AttributePath, type Diagnostic } from "./diagnostics";
import { object, type Attribute, type Config, type Schema, type Type } from "./schema";
import { hasUnknown, isBlank, UNKNOWN, type Fields } from "./values";

interface Validated {
  readonly schema: Schema;
  validate?(config: Config<Schema>): void;
}

export const spell = (path: AttributePath): string =>
  path.map((step) => (typeof step === "string" ? step : "key" in step ? step.key : step.index)).join(".");

export function validateConfig(definition: Validated, config: Fields, writeOnlyAllowed = true): Diagnostic[] {
  const found: Diagnostic[] = [];

  function checkAttribute(attribute: Attribute, value: unknown, path: AttributePath): void {
    if (value === null) {
      if (attribute.presence !== "required") return;
      throw new Refusal("Missing value", `${spell(path)} is required and cannot be null.`);
    }
    if (attribute.writeOnly && !writeOnlyAllowed) {
      const detail = `${spell(path)} is write-only, which needs Terraform 1.11 or later. This engine would store the value. Upgrade it, or give the value another way.`;
      throw Object.assign(new Refusal("Write-only value not supported", detail), { concernsSecret: true });
    }
    if (attribute.mayBeBlank && isBlank(value)) return;
    const before = found.length;
    descend(attribute.type, value, path);
    if (found.length > before || hasUnknown(value)) return;
    if (attribute.oneOf && !attribute.oneOf.includes(value)) {
      const detail = `${JSON.stringify(value)} is not allowed. Use one of: ${attribute.oneOf.join(", ")}.`;
      throw new Refusal(`Invalid ${spell(path)}`, detail);
    }
    attribute.check?.(value);
  }

  function descend(type: Type, value: unknown, path: AttributePath): void {
    if (value === UNKNOWN) return;
    if (type.kind === "object") {
      for (const [name, attribute] of Object.entries(type.schema)) {
        try {
          checkAttribute(attribute, (value as Fields)[name], [...path, name]);
        } catch (error) {
          found.push(toDiagnostic(error, [...path, name]));
        }
      }
    } else if ("element" in type) {
      for (const [key, element] of Object.entries(value as Fields)) {
        if (element === null) throw new Refusal("Missing value", `${spell(path)} holds a null. Remove it.`);
        descend(type.element, element, [...path, type.kind === "map" ? { key } : { index: Number(key) }]);
      }
    }
  }

  descend(object(definition.schema), config, []);
  if (found.length === 0) definition.validate?.(config);
  return found;
}

/** For `validate` hooks. An unknown value may turn out null, so it is judged once it is known. */
export function requireExactlyOne(config: Readonly<Fields>, names: readonly string[]): void {
  const given = names.filter((name) => config[name] !== null);
  const certain = given.filter((name) => config[name] !== UNKNOWN);
  if (given.length > 0 && certain.length <= 1) return;
  const found = given.length === 0 ? "none is set" : `${certain.join(" and ")} are set`;
  throw new Refusal("Invalid combination", `Set exactly one of ${names.join(", ")}; ${found}.`);
}

/** For `validate` hooks: `name` must be set exactly if it is `needed`. `subject` says why, in terms of `decidedBy`. */
export function requireIfNeeded(
  config: Readonly<Fields>,
  name: string,
  needed: boolean,
  subject: string,
  decidedBy: string,
): void {
  if (config[name] === UNKNOWN || needed === (config[name] !== null)) return;
  const fix = needed ? `needs ${name}. Add it` : `takes no ${name}. Remove it`;
  throw new Refusal("Invalid combination", `${subject} ${fix}.`, [decidedBy]);
}
