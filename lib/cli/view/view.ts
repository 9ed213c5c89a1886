// The one view of an account, which reports print and a policy judges.
import { count } from "../../../providers/astra/text/wording";
import type { AccountView } from "../../policy";
import { Names } from "../account/names";
import { bucketRows, certificateRows, clusterRows, ldapRows } from "./infrastructure";
import { namespaceRows, whyUnread, type NamespaceRow } from "./namespaces";
import { countUnreadTokens, type AccountObjects, type Managers } from "./objects";
import { byPrivilege, DEFAULT_THRESHOLDS, principalRows, type Row } from "./principals";

export type Part = keyof AccountView;

/** Something that the view may have wrong, because it could not be read or is not known until apply. */
export interface Gap {
  readonly part: Part;
  /** The fields that it concerns. `null` for the whole part. */
  readonly fields: readonly string[] | null;
  /** A sentence. */
  readonly reason: string;
}

export interface View extends Omit<AccountView, "principals" | "namespaces"> {
  readonly principals: readonly Row[];
  readonly namespaces: readonly NamespaceRow[];
  readonly gaps: readonly Gap[];
}

const EMPTY: Omit<View, "gaps"> = {
  principals: [],
  namespaces: [],
  ldap: [],
  certificates: [],
  clusters: [],
  buckets: [],
};

export const PARTS = Object.keys(EMPTY) as Part[];

export const gapsIn = (parts: readonly Part[], reason: string): Gap[] =>
  parts.map((part) => ({ part, fields: null, reason }));

const NO_CLUSTER =
  "Astra shows this token no managed cluster. Some roles in the account are limited to namespaces, so this token's may be too.";

const collator = new Intl.Collator("en");

/** Two objects may have one name, and Astra promises no order. */
const byName = (left: { name: string }, right: { name: string }): number =>
  collator.compare(left.name, right.name) || collator.compare(JSON.stringify(left), JSON.stringify(right));

/** Stands in for an account that could not be read. */
export const unreadView = (failure: string): View => ({
  ...EMPTY,
  gaps: gapsIn(PARTS, `The account could not be read (${failure}).`),
});

export function viewOf(accounts: readonly AccountObjects[], managers: Managers): View {
  const names = new Names(
    [],
    accounts.map(({ inventory }) => inventory),
  );
  const principals = accounts.flatMap((it) => principalRows(it, names, managers, DEFAULT_THRESHOLDS));
  const namespaces = namespaceRows(accounts);
  const gaps = whyUnread(accounts, namespaces).flatMap((reason) => gapsIn(["namespaces"], reason));
  if (accounts.some((it) => it.mayHideClusters)) gaps.push(...gapsIn(["namespaces", "clusters"], NO_CLUSTER));
  const unread = accounts.reduce((sum, it) => sum + countUnreadTokens(it), 0);
  if (unread > 0)
    gaps.push({
      part: "principals",
      fields: ["tokens", "findings"],
      reason: `The tokens of ${count(unread, "user")} were not read. Use an owner's token, without --no-tokens.`,
    });
  return {
    principals: principals.sort(byPrivilege),
    namespaces,
    ldap: accounts.flatMap((it) => ldapRows(it, managers)),
    certificates: accounts.flatMap((it) => certificateRows(it, managers)).sort(byName),
    clusters: accounts.flatMap((it) => clusterRows(it, managers)).sort(byName),
    buckets: accounts.flatMap((it) => bucketRows(it, managers)).sort(byName),
    gaps,
  };
}
