import { InvalidArgumentError, Option, type Command } from "commander";

const takingAll = new WeakSet<Option>();

/** Marks an option whose parser keeps the earlier values. */
export function repeatable(option: Option): Option {
  takingAll.add(option);
  return option;
}

/** The parser of an option that is a list of its values. */
export const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

/** Commander keeps only the last value of a repeated option. A command would then seem to have checked what it dropped. */
export function refuseRepeatedOptions(command: Command): Command {
  for (const option of command.options.filter((it) => it.required && !it.variadic && !takingAll.has(it))) {
    let first: string | undefined;
    command.on(`option:${option.name()}`, (value: string) => {
      if ((first ??= value) !== value)
        command.error(
          `error: option '${option.flags}' was given more than once, and takes one value. Give it once.`,
        );
    });
  }
  return command;
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Use a whole number from ${min} to ${max}.`);
  };
}

/** The repeatable `--platform` option. */
export const platformOption = (choices: readonly string[], description: string): Option =>
  repeatable(
    new Option("--platform <os_arch>", `${description}: ${choices.join(", ")} (repeatable)`).argParser(
      (platform: string, earlier: string[] | undefined) => {
        if (choices.includes(platform)) return [...new Set([...(earlier ?? []), platform])];
        const onWindows = platform.startsWith("windows") ? " On Windows, use WSL." : "";
        throw new InvalidArgumentError(`Use one of ${choices.join(", ")}.${onWindows}`);
      },
    ),
  );
