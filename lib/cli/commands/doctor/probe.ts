// Runs the probes, and removes what they made however they end.
import type { AstraApi } from "../../../../providers/astra/api/client";
import { listSome } from "../../../../providers/astra/text/wording";
import { QUIRK_NAMES, type Quirk } from "../../../simulator/core/quirks";
import { causeOf, check, detailOf, type Check } from "./check";
import { PROBES, type Probe } from "./probes";
import { findThrowaways, newEmail, removeThrowaways, Throwaway } from "./throwaway";
import type { Context } from "../../terminal/context";

export interface Outcome {
  readonly name: Quirk;
  readonly result: "holds" | "differs" | "not tried";
  /** Why it was not tried, in our own words. */
  readonly reason?: string;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function announcement(api: AstraApi, email: string, leftovers: readonly string[]): string {
  const steps = [
    ...leftovers.map((it) => `delete the user ${it}, whom an earlier probe left behind`),
    `create the user ${email}, disable them, and edit their profile, label and provider`,
    "give them a random password that is kept nowhere, and two viewer bindings that reach nothing",
    "delete that user, which takes the password and bindings along",
  ];
  return `In ${api.connection.endpoint.host}, the probe will write only this:${listSome(steps)}`;
}

async function tryEach(api: AstraApi, email: string, isInterrupted: () => boolean): Promise<Outcome[]> {
  let made: Promise<Throwaway> | undefined;
  const bench = { api, throwaway: (): Promise<Throwaway> => (made ??= Throwaway.create(api, email)) };
  const found = new Map<string, boolean | string>();
  for (const [name, probe] of Object.entries<Probe>(PROBES)) {
    const failure = (error: unknown): string => `a request failed with ${causeOf(error)}`;
    found.set(name, isInterrupted() ? "interrupted" : await probe(bench).catch(failure));
  }
  return QUIRK_NAMES.map((name) => {
    const answer = found.get(name) ?? "it cannot be tried with throwaway objects alone";
    return typeof answer === "string"
      ? { name, result: "not tried", reason: answer }
      : { name, result: answer ? "differs" : "holds" };
  });
}

export async function runProbe(
  { terminal, signals }: Context,
  api: AstraApi,
  autoApprove: boolean,
): Promise<[Outcome[], Check[]]> {
  const email = newEmail();
  const leftovers = await findThrowaways(api).catch(() => []);
  const leftoverEmails = leftovers.map((it) => it.email);
  terminal.progress(announcement(api, email, leftoverEmails));
  if (!autoApprove) await terminal.requireApproval("Run the probe?");

  const run = { interrupted: false };
  const interrupt = (): void => {
    run.interrupted = true;
    terminal.progress("Removing the probe's objects first...");
  };
  for (const signal of SIGNALS) signals.on(signal, interrupt);
  try {
    const outcomes = await tryEach(api, email, () => run.interrupted);
    const fix =
      "Run the probe again, which removes them, or delete the users named cdktf-astra-probe-… in Astra.";
    const cleanUp = await removeThrowaways(api).then(
      () => check("probe clean-up", "ok", "nothing is left"),
      (error: unknown) => check("probe clean-up", "failed", causeOf(error), `${detailOf(error)}\n${fix}`),
    );
    return [
      outcomes,
      [cleanUp, ...(run.interrupted ? [check("probe", "failed", "interrupted", "Run it again.")] : [])],
    ];
  } finally {
    for (const signal of SIGNALS) signals.off(signal, interrupt);
  }
}
