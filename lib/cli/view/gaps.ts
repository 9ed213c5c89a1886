// Derives a view's gaps from what was read.
import { GROUPS, ROLE_BINDINGS, USERS } from "../../../providers/astra/api/wire/identity";
import type { Inventory } from "../../../providers/astra/core/catalog/inventory";
import { namespaceIdsIn } from "../../../providers/astra/inputs/roles";
import { count } from "../../../providers/astra/text/wording";
import { acceptAdvice } from "../account/accept-unread";
import type { Managers } from "../account/project-accounts";
import { countUnreadTokens, type AccountObjects } from "./objects";
import { DIRECTORY_FINDINGS, LISTINGS, placesOf, type Part, type Source } from "./sources";

/** Something that the view may have wrong, because it could not be read or is not known until apply. */
export interface Gap {
  readonly part: Part;
  /** The fields that it concerns. `null` for the whole part. */
  readonly fields: readonly string[] | null;
  /** Set if it concerns only a rule that names one of these findings. */
  readonly findings?: readonly string[];
  /** A sentence. */
  readonly reason: string;
}

export const gapsIn = (parts: readonly Part[], reason: string): Gap[] =>
  parts.map((part) => ({ part, fields: null, reason }));

const gapsFrom = (source: Source, reason: string): Gap[] =>
  placesOf(source).map((place) => ({ ...place, reason }));

const LIMITED =
  "Astra shows this token no managed cluster, or only part of one. Some roles in the account are limited to namespaces, so this token's may be too.";

/** A grant's scope needs the clusters only to name a namespace. */
function gapsOfLimitedToken(inventory: Inventory): Gap[] {
  const namesNamespace = inventory
    .all(ROLE_BINDINGS)
    .some((it) => namespaceIdsIn(it.roleConstraints).length > 0);
  return gapsFrom("every cluster", LIMITED).filter(({ part }) => part !== "principals" || namesNamespace);
}

/** For what Astra did not show. */
export function gapsOf(accounts: readonly AccountObjects[]): Gap[] {
  const unread = accounts.reduce((sum, it) => sum + countUnreadTokens(it), 0);
  const gaps = accounts.flatMap(({ inventory, mayHideClusters }) => [
    ...LISTINGS.filter((kind) => inventory.mayHide(kind)).flatMap((kind) =>
      gapsFrom(
        kind,
        `No ${kind.noun} could be listed: ${inventory.unread.get(kind) ?? "it was not asked for"}.${acceptAdvice(kind)}`,
      ),
    ),
    ...(mayHideClusters ? gapsOfLimitedToken(inventory) : []),
  ]);
  if (unread > 0)
    gaps.push(
      ...gapsFrom(
        "tokens",
        `The tokens of ${count(unread, "user")} were not read. Use an owner's token, without --no-tokens.`,
      ),
    );
  return gaps;
}

const NO_STATES =
  "Not every state of the project was read, so a stack may manage what seems unmanaged. Run this in the project, and without --plan.";
const NO_DIRECTORY =
  "The directory was not read. Judge this rule with check --directory, while Astra points at the directory.";

/** For the sources outside Astra. Most runs lack one of them, and most rules need neither. */
export function outsideGapsOf(accounts: readonly AccountObjects[], managers: Managers): Gap[] {
  const lacksDirectory = accounts.some(
    ({ inventory, membership }) =>
      !membership && inventory.all(GROUPS).length + inventory.where(USERS, "authProvider", "ldap").length > 0,
  );
  return [
    ...(managers.isWhole ? [] : gapsFrom("states", NO_STATES)),
    ...(lacksDirectory
      ? [
          {
            part: "principals" as const,
            fields: ["findings"],
            findings: DIRECTORY_FINDINGS,
            reason: NO_DIRECTORY,
          },
        ]
      : []),
  ];
}
