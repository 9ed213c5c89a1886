import { Token, Tokenization, type IResolvable } from "cdktf";
import type { Construct } from "constructs";
import { hclKey, hclText, jsonText } from "./text";

/** Attribute values by their Terraform names. `undefined` means unset. */
export type Attributes = Readonly<Record<string, unknown>>;

export const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** A boolean, or a Terraform value that becomes one. */
export type Flag = boolean | IResolvable;

/** A value that can only be written once its place in a stack is known. */
export interface Placed {
  /** @internal */
  _toAttribute(scope: Construct): unknown;
}

function convert(
  scope: Construct,
  value: unknown,
  text: (it: string) => string,
  key: (it: string) => string,
): unknown {
  if (typeof value === "string") return text(value);
  if (typeof value !== "object" || value === null || Tokenization.isResolvable(value)) return value;
  if ("_toAttribute" in value) return convert(scope, (value as Placed)._toAttribute(scope), text, key);
  if (Token.isUnresolved(value)) return value;
  if (Array.isArray(value)) return value.map((element) => convert(scope, element, text, key));
  const converted: Record<string, unknown> = {};
  for (const [name, inner] of Object.entries(value)) {
    if (inner !== undefined) converted[key(name)] = convert(scope, inner, text, key);
  }
  return converted;
}

export const toJsonAttributes = (scope: Construct, attributes: Attributes): Record<string, unknown> =>
  convert(scope, attributes, jsonText, jsonText) as Record<string, unknown>;

export function toHclAttributes(scope: Construct, attributes: Attributes): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(convert(scope, attributes, hclText, hclKey) as Attributes).map(([name, value]) => [
      name,
      { type: "any", value },
    ]),
  );
}
