// The option by which a report goes on without a list that its token may never read.
import { InvalidArgumentError, Option } from "commander";
import { EXECUTION_HOOKS, HOOK_SOURCES } from "../../../providers/astra/api/wire/hooks";
import type { Item, Kind } from "../../../providers/astra/api/wire/kind";
import { LICENSES } from "../../../providers/astra/api/wire/licenses";
import { MIRRORS } from "../../../providers/astra/api/wire/mirrors";
import { OTHER_SETTINGS } from "../../../providers/astra/api/wire/settings";
import { repeatable } from "../terminal/arguments";
import type { Accounts } from "./accounts";

const LISTS = new Map<string, readonly Kind<Item>[]>([
  ["licenses", [LICENSES]],
  ["replications", [MIRRORS]],
  ["hooks", [EXECUTION_HOOKS, HOOK_SOURCES]],
  ["settings", [OTHER_SETTINGS]],
]);

const NAMES = [...LISTS.keys()].join(", ");

export interface AcceptingArguments {
  readonly acceptUnread?: readonly string[];
}

export const acceptUnreadOption = (): Option =>
  repeatable(
    new Option(
      "--accept-unread <list>",
      `go on without a list that Astra refuses this token: ${NAMES} (repeatable)`,
    ).argParser((name: string, earlier: string[] | undefined) => {
      if (LISTS.has(name)) return [...(earlier ?? []), name];
      throw new InvalidArgumentError(`Use one of: ${NAMES}.`);
    }),
  );

/** A sentence that follows the reason why the kind could not be listed. It is empty if the option does not take the kind. */
export function acceptAdvice(kind: Kind<Item>): string {
  const [name] = [...LISTS].find(([, kinds]) => kinds.includes(kind)) ?? [];
  return name ? ` If this token may never read that list, add --accept-unread ${name}.` : "";
}

export function acceptUnread(
  { inventories }: Accounts,
  { acceptUnread: names = [] }: AcceptingArguments,
): void {
  for (const kind of names.flatMap((name) => LISTS.get(name) ?? []))
    for (const inventory of inventories) inventory.acceptIfForbidden(kind);
}
