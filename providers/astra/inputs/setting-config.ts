// A setting's configuration, as JSON text.
import { isDeepStrictEqual } from "node:util";
import { InputError, quote } from "./input-error";
import { listSome } from "./wording";

export type SettingConfig = Record<string, unknown>;

function tryParse(text: string): SettingConfig | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" && value !== null && !Array.isArray(value)
      ? (value as SettingConfig)
      : undefined;
  } catch {
    return undefined;
  }
}

export function parseConfig(text: string): SettingConfig {
  const config = tryParse(text);
  if (config) return config;
  throw new InputError(
    "Invalid config",
    `${quote(text)} is not a JSON object. In HCL, write jsonencode({ ... }).`,
  );
}

export const sameConfig = (left: string, right: string): boolean =>
  isDeepStrictEqual(tryParse(left) ?? left, tryParse(right) ?? right);

export async function requireFit(
  name: string,
  config: SettingConfig,
  schema: { properties: object },
): Promise<void> {
  const { Validator } = await import("@cfworker/json-schema");
  const { errors } = new Validator(structuredClone(schema) as object, "7", false).validate(config);
  // The others only sum up these.
  const flaws = errors
    .filter(({ keyword }) => !["properties", "false"].includes(keyword))
    .map(({ instanceLocation: place, error }) => [place.slice(2), error].filter(Boolean).join(": "));
  if (errors.length === 0) return;
  throw new InputError(
    `The config does not fit ${name}`,
    `Astra's schema says:${listSome(flaws)}\n\nIts keys are ${Object.keys(schema.properties).join(", ")}. Astra's booleans are the strings "true" and "false".`,
  );
}
