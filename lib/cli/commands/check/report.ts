import { count } from "../../../../providers/astra/text/wording";
import { policySection, policyVerdict, type PolicyResult } from "../../policy/judge";
import type { PolicyFile } from "../../policy/load";
import { line, own } from "../../terminal/line";
import type { Report } from "../../terminal/render";

/** What was judged, when, and by what. */
export interface Evidence {
  /** In ISO 8601. */
  readonly checkedAt: string;
  readonly version: string;
  readonly accounts: readonly { readonly endpoint: string; readonly id: string }[];
  readonly policyFiles: readonly PolicyFile[];
  /** The lists that `--accept-unread` named. */
  readonly acceptedUnread: readonly string[];
  readonly policy: PolicyResult;
}

export function checkReport({
  checkedAt,
  version,
  accounts,
  policyFiles,
  acceptedUnread,
  policy,
}: Evidence): Report {
  const facts = [
    own(`checked at ${checkedAt} with cdktf-astra-control ${version}`),
    ...accounts.map(({ endpoint, id }) => line`account ${id} at ${endpoint}`),
    ...policyFiles.map(({ name, sha256 }) => line`policy ${name}, SHA-256 ${sha256}`),
    ...acceptedUnread.map((name) =>
      own(`${name} count as none if Astra refuses to list them (--accept-unread)`),
    ),
  ];
  return {
    title: "Astra policy check",
    summary: `Checked ${count(policy.rules.length, "rule")}.`,
    verdict: policyVerdict(policy, "The account"),
    sections: [
      { title: "Evidence", rows: facts.map((it) => ({ line: it, risk: 2 })) },
      policySection(policy, 1, true),
    ],
  };
}
