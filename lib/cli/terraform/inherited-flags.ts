// Terraform adds the flags in TF_CLI_ARGS and TF_CLI_ARGS_command to a command. A report must judge the whole plan and read its
// output, so it passes on only the flags that a command needs.
import type { ReportCommand } from "../../../providers/astra/core/report";

/** What a plan is for. One for `deploy` is reviewed and then applied, so it is an ordinary plan with every guard on. */
export type Purpose = ReportCommand | "deploy";

const VARIABLES = ["var", "var-file"];
const NEEDED: Record<string, readonly string[]> = {
  init: [
    ...VARIABLES,
    "backend-config",
    "reconfigure",
    "plugin-dir",
    "lockfile",
    "upgrade",
    "get",
    "ignore-remote-version",
  ],
  plan: [...VARIABLES, "parallelism", "state"],
};
/** A report sets these itself, or they make no difference to it. */
const WITHOUT_EFFECT = ["no-color", "input", "lock", "lock-timeout", "compact-warnings", "auto-approve"];
/** With one of these, the plan that will be applied does things that the whole plan does not. */
const OTHER_PLANS = ["destroy", "invoke"];

interface Flag {
  readonly name: string;
  /** The flag and its value, as written. */
  readonly words: string[];
}

/** Within a word: a character after a backslash, text in single or double quotes, or a plain character. */
const PIECE = String.raw`\\([^])|'([^']*)'|"((?:\\[^]|[^"\\])*)"|([^ \t\r\n\\'"])`;

/** Splits as Terraform does. Unlike a shell, it also drops a backslash between double quotes. */
function wordsIn(env: NodeJS.ProcessEnv, variable: string): string[] {
  const text = env[variable] ?? "";
  const word = new RegExp(`(?:${PIECE})+`, "g");
  // The message must not quote the text, in which a -var may be a secret.
  if (text.replace(word, "").trim() !== "")
    throw new Error(`${variable} has a quote that is never closed. Correct it.`);
  const unquote = (_: string, escaped?: string, single?: string, double?: string, plain = ""): string =>
    escaped ?? single ?? double?.replace(/\\([^])/g, "$1") ?? plain;
  return text.match(word)?.map((it) => it.replace(new RegExp(PIECE, "g"), unquote)) ?? [];
}

function flagsIn(env: NodeJS.ProcessEnv, variable: string): Flag[] {
  const flags: Flag[] = [];
  for (const word of wordsIn(env, variable)) {
    const name = /^--?([\w-]+)/.exec(word)?.[1];
    if (name) flags.push({ name, words: [word] });
    else flags.at(-1)?.words.push(word);
  }
  return flags;
}

export interface InheritedFlags {
  readonly args: string[];
  /** Says which flags were left out. It holds none of their values. */
  readonly notes: string[];
}

/** `command` is such as "plan" or "state pull". OpenTofu evaluates variables for every command, and Terraform refuses them for most. */
export function inheritedFlags(
  env: NodeJS.ProcessEnv,
  command: string,
  purpose: Purpose,
  isOpenTofu = false,
): InheritedFlags {
  const isReviewed = command === "plan" && (purpose === "review" || purpose === "deploy");
  const needed = [
    ...(NEEDED[command] ?? (isOpenTofu ? VARIABLES : [])),
    ...(isReviewed ? ["replace"] : []),
    ...(isReviewed && purpose === "deploy" ? ["lock-timeout"] : []),
  ];
  const args: string[] = [];
  const notes: string[] = [];
  for (const variable of ["TF_CLI_ARGS", `TF_CLI_ARGS_${command.replace(" ", "_")}`]) {
    const flags = flagsIn(env, variable);
    const other =
      isReviewed &&
      flags.find(({ name, words }) => OTHER_PLANS.includes(name) && !words[0]?.endsWith("=false"));
    if (other)
      throw new Error(
        `${variable} has -${other.name}, which makes another plan than the one that review would judge. Remove it. Or make that plan yourself, and give its JSON to review with --plan.`,
      );
    args.push(...flags.filter(({ name }) => needed.includes(name)).flatMap(({ words }) => words));
    const dropped = new Set(
      flags.map(({ name }) => name).filter((name) => ![...needed, ...WITHOUT_EFFECT].includes(name)),
    );
    // TF_CLI_ARGS is meant for a plan, so only that command speaks of it.
    if (dropped.size > 0 && (command === "plan" || variable !== "TF_CLI_ARGS"))
      notes.push(
        `${[...dropped].map((name) => `-${name}`).join(" and ")} in ${variable} ${dropped.size > 1 ? "were" : "was"} left out, since a report makes its own whole plan.`,
      );
  }
  return { args, notes };
}

export const withoutInheritedFlags = (env: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith("TF_CLI_ARGS")));
