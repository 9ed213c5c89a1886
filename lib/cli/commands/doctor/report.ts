import { count } from "../../../../providers/astra/text/wording";
import { MANIFEST } from "../../../install/package";
import { QUIRKS } from "../../../simulator/core/quirks";
import { toJson } from "../../terminal/report-command";
import { line, toPlain } from "../../terminal/line";
import type { Check } from "./check";
import type { Outcome } from "./probe";

export interface Examined {
  readonly checks: readonly Check[];
  readonly assumptions?: readonly Outcome[];
}

export interface Diagnosis extends Examined {
  readonly accounts: readonly Examined[];
}

export const failuresIn = ({ checks, accounts }: Diagnosis): number =>
  [...checks, ...accounts.flatMap((it) => it.checks)].filter(({ result }) => result === "failed").length;

const row = (result: string, name: string, text: string): string =>
  `${result.padEnd(10)}${name.padEnd(25)}${text}`.trimEnd();

function checkLines({ name, result, finding, detail }: Check): string[] {
  const details =
    detail
      ?.split("\n")
      .filter(Boolean)
      .map((it) => toPlain(line`${it}`)) ?? [];
  if (result === "ok") return [row(result, name, [finding, ...details].join(": "))];
  return [row(result, name, finding), ...details.map((it) => row("", "", it))];
}

const outcomeLine = ({ name, result, reason }: Outcome): string =>
  row(result, name, result === "differs" ? QUIRKS[name] : (reason ?? "this server does not have that quirk"));

export function doctorText(diagnosis: Diagnosis): string {
  const blocks = [diagnosis, ...diagnosis.accounts].flatMap(({ checks, assumptions = [] }) => [
    checks.flatMap(checkLines),
    assumptions.map(outcomeLine),
  ]);
  const failures = failuresIn(diagnosis);
  const differs = diagnosis.accounts.some((it) => it.assumptions?.some(({ result }) => result === "differs"));
  const ending = [
    failures > 0 ? `${count(failures, "check")} failed.` : "No check failed.",
    ...(differs ? ["docs/assumptions.md in the package says what each difference means for you."] : []),
  ];
  return [...blocks, ending]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}

export function doctorJson({ checks, accounts }: Diagnosis): string {
  const withoutDetails = (some: readonly Check[]): object[] =>
    some.map(({ name, result, finding }) => ({ name, result, finding }));
  return toJson({
    version: MANIFEST.version,
    checks: withoutDetails(checks),
    accounts: accounts.map((it) => ({ checks: withoutDetails(it.checks), assumptions: it.assumptions })),
  });
}
