// The one view of an account, which reports print and a policy judges.
import type { AccountView } from "../../policy";
import { Names } from "../account/names";
import type { Managers } from "../account/project-accounts";
import { gapsIn, gapsOf, outsideGapsOf, type Gap } from "./gaps";
import { bucketRows, certificateRows, clusterRows, ldapRows } from "./infrastructure";
import { namespaceRows, whyUnplaced, type NamespaceRow } from "./namespaces";
import type { AccountObjects } from "./objects";
import { peopleRows } from "./people";
import { byPrivilege, DEFAULT_THRESHOLDS, type Row } from "./principals";
import { PARTS } from "./sources";

export interface View extends Omit<AccountView, "principals" | "namespaces"> {
  readonly principals: readonly Row[];
  readonly namespaces: readonly NamespaceRow[];
  /** In what Astra and the plan show. */
  readonly gaps: readonly Gap[];
  /** In what the project's states and the directory would add. */
  readonly outsideGaps: readonly Gap[];
}

const collator = new Intl.Collator("en");

/** Two objects may have one name, and Astra promises no order. */
const byName = (left: { name: string }, right: { name: string }): number =>
  collator.compare(left.name, right.name) || collator.compare(JSON.stringify(left), JSON.stringify(right));

/** Stands in for an account that could not be read. */
export const unreadView = (failure: string): View => ({
  principals: [],
  namespaces: [],
  ldap: [],
  certificates: [],
  clusters: [],
  buckets: [],
  outsideGaps: [],
  gaps: gapsIn(PARTS, `The account could not be read (${failure}).`),
});

export function viewOf(accounts: readonly AccountObjects[], managers: Managers): View {
  const names = new Names(
    [],
    accounts.map(({ inventory }) => inventory),
  );
  const principals = accounts.flatMap((it) => peopleRows(it, names, managers, DEFAULT_THRESHOLDS));
  const namespaces = namespaceRows(accounts);
  return {
    principals: principals.sort(byPrivilege),
    namespaces,
    ldap: accounts.flatMap((it) => ldapRows(it, managers)),
    certificates: accounts.flatMap((it) => certificateRows(it, managers)).sort(byName),
    clusters: accounts.flatMap((it) => clusterRows(it, managers)).sort(byName),
    buckets: accounts.flatMap((it) => bucketRows(it, managers)).sort(byName),
    gaps: [
      ...gapsOf(accounts),
      ...whyUnplaced(accounts, namespaces).flatMap((reason) => gapsIn(["namespaces"], reason)),
    ],
    outsideGaps: outsideGapsOf(accounts, managers),
  };
}
