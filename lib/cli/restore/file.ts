import { MIB, readInputFile, tryDecodeText } from "../../../providers/astra/inputs/files";
import { quote } from "../../../providers/astra/inputs/input-error";
import { RECOVERY_FORMAT, recoveryShape, type Recovery } from "../../../providers/astra/ldap/recovery-format";

/** Astra's most users and groups, each with a role, take about 6 MiB. */
const MAX_RECOVERY_BYTES = 64 * MIB;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function readRecovery(path: string): Recovery {
  const json = parseJson(tryDecodeText(readInputFile(path, "the recovery file", MAX_RECOVERY_BYTES)) ?? "");
  const { data, error } = recoveryShape.safeParse(json);
  if (data) return data;
  const format = (json as { format?: unknown } | null | undefined)?.format;
  if (format === RECOVERY_FORMAT)
    throw new Error(
      `${quote(path)} is damaged at ${error.issues[0]?.path.join(".") ?? ""}. Correct that entry.`,
    );
  if (typeof format === "string" && format.startsWith(RECOVERY_FORMAT.replace(/\d+$/, "")))
    throw new Error(`${quote(path)} is from a newer release. Upgrade cdktf-astra-control.`);
  throw new Error(
    `${quote(path)} is not a whole recovery file. Give the file that the apply named when it reset LDAP.`,
  );
}
