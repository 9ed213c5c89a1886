import {
  RECOVERY_FORMAT,
  recoveryShape,
  type Recovery,
} from "../../../../providers/astra/identity/ldap/recovery-format";
import { MIB } from "../../../../providers/astra/inputs/files";
import { quote } from "../../../../providers/astra/inputs/input-error";
import { describeJson, readJsonFile, wrongFile } from "../../terraform/json-file";
import type { Place } from "../../terminal/context";

/** Astra's most users and groups, each with a role, take about 6 MiB. */
const MAX_RECOVERY_BYTES = 64 * MIB;

export function readRecovery(place: Place, path: string): Recovery {
  const fix = "Give the file that the apply named when it reset LDAP.";
  const file = { path, what: "the recovery file", maxBytes: MAX_RECOVERY_BYTES, fix };
  const json = readJsonFile(place, file);
  const { data, error } = recoveryShape.safeParse(json);
  if (data) return data;
  const format = (json as { format?: unknown } | null | undefined)?.format;
  if (format === RECOVERY_FORMAT)
    throw new Error(
      `${quote(path)} is damaged at ${error.issues[0]?.path.join(".") ?? ""}. Correct that entry.`,
    );
  if (typeof format === "string" && format.startsWith(RECOVERY_FORMAT.replace(/\d+$/, "")))
    throw new Error(`${quote(path)} is from a newer release. Upgrade cdktf-astra-control.`);
  throw wrongFile(file, describeJson(json) ?? "is not a whole recovery file");
}
