// A setting's configuration, as JSON text.
import { isDeepStrictEqual } from "node:util";
import type { OutputUnit } from "@cfworker/json-schema";
import { listSome } from "../text/wording";
import { InputError, quote } from "./input-error";

export type SettingConfig = Record<string, unknown>;

function tryParse(text: string): SettingConfig | undefined {
  try {
    const value: unknown = JSON.parse(text.replace(/^\uFEFF/, ""));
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

/**
 * The validator compiles patterns in JavaScript's strict Unicode mode, which refuses the needless backslash of `\_`.
 * Nothing for a pattern that JavaScript cannot read even without those.
 */
function forJavaScript(pattern: string): string | undefined {
  const strict = pattern.replace(/\\(.)/gs, (escape, character: string) =>
    /[ -/:-@[-`{-~]/.test(character) ? `\\x${character.charCodeAt(0).toString(16)}` : escape,
  );
  try {
    return new RegExp(strict, "u").source;
  } catch {
    return undefined;
  }
}

/** Astra checks the config as well, so whatever part of its schema we cannot evaluate is left to Astra. */
async function flawsIn(config: SettingConfig, schema: object): Promise<OutputUnit[]> {
  const { Validator } = await import("@cfworker/json-schema");
  const usable = JSON.parse(JSON.stringify(schema), (key, value: unknown) =>
    key === "pattern" && typeof value === "string" ? forJavaScript(value) : value,
  ) as object;
  try {
    return new Validator(usable, "7", false).validate(config).errors;
  } catch {
    return [];
  }
}

export async function requireFit(
  name: string,
  config: SettingConfig,
  schema: { properties: object },
): Promise<void> {
  const errors = await flawsIn(config, schema);
  // Errors with the keywords `properties` and `false` only repeat the more exact ones.
  const flaws = errors
    .filter(({ keyword }) => !["properties", "false"].includes(keyword))
    .map(({ instanceLocation: place, error }) => [place.slice(2), error].filter(Boolean).join(": "));
  if (errors.length === 0) return;
  throw new InputError(
    `The config does not fit ${name}`,
    `Astra's schema says:${listSome(flaws)}\n\nIts keys are ${Object.keys(schema.properties).join(", ")}. Astra's booleans are the strings "true" and "false".`,
  );
}
