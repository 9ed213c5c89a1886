// The one view of an account, which reports print and a policy judges.
import { count } from "../../../providers/astra/text/wording";
import type { AccountView } from "../../policy";
import { Names } from "../account/names";
import { namespaceRows, whyUnread } from "./namespaces";
import { countUnreadTokens, type AccountObjects } from "./objects";
import { byPrivilege, DEFAULT_THRESHOLDS, principalRows, type Managers } from "./principals";

/** Something that the view may have wrong, because it could not be read or is not known until apply. */
export interface Gap {
  readonly part: keyof AccountView;
  /** The fields that it concerns. `null` for the whole part. */
  readonly fields: readonly string[] | null;
  /** A sentence. */
  readonly reason: string;
}

export interface View extends AccountView {
  readonly gaps: readonly Gap[];
}

export const gapsInEverything = (reason: string): Gap[] => [
  { part: "principals", fields: null, reason },
  { part: "namespaces", fields: null, reason },
];

/** Stands in for an account that could not be read. */
export const unreadView = (failure: string): View => ({
  principals: [],
  namespaces: [],
  gaps: gapsInEverything(`The account could not be read (${failure}).`),
});

export function viewOf(accounts: readonly AccountObjects[], managers: Managers): View {
  const names = new Names(
    [],
    accounts.map(({ inventory }) => inventory),
  );
  const principals = accounts.flatMap((it) => principalRows(it, names, managers, DEFAULT_THRESHOLDS));
  const namespaces = namespaceRows(accounts);
  const gaps = whyUnread(accounts, namespaces).map((reason): Gap => ({
    part: "namespaces",
    fields: null,
    reason,
  }));
  const unread = accounts.reduce((sum, it) => sum + countUnreadTokens(it), 0);
  if (unread > 0)
    gaps.push({
      part: "principals",
      fields: ["tokens", "findings"],
      reason: `The tokens of ${count(unread, "user")} were not read. Use an owner's token, without --no-tokens.`,
    });
  return { principals: principals.sort(byPrivilege), namespaces, gaps };
}
