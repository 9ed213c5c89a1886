import { InvalidArgumentError, Option } from "commander";

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Use a whole number from ${min} to ${max}.`);
  };
}

/** The repeatable `--platform` option. */
export const platformOption = (choices: readonly string[], description: string): Option =>
  new Option("--platform <os_arch>", `${description}: ${choices.join(", ")} (repeatable)`).argParser(
    (platform: string, earlier: string[] | undefined) => {
      if (choices.includes(platform)) return [...new Set([...(earlier ?? []), platform])];
      const onWindows = platform.startsWith("windows") ? " On Windows, use WSL." : "";
      throw new InvalidArgumentError(`Use one of ${choices.join(", ")}.${onWindows}`);
    },
  );
