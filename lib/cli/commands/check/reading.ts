// Reads only as much of an account as a policy's rules read of its view.
import { Console } from "node:console";
import { Writable } from "node:stream";
import { APPS } from "../../../../providers/astra/api/wire/apps";
import { BUCKETS } from "../../../../providers/astra/api/wire/buckets";
import { CERTIFICATES, CREDENTIALS } from "../../../../providers/astra/api/wire/credentials";
import { GROUPS, ROLE_BINDINGS, USERS } from "../../../../providers/astra/api/wire/identity";
import type { Item, Kind } from "../../../../providers/astra/api/wire/kind";
import { LICENSES } from "../../../../providers/astra/api/wire/licenses";
import { MIRRORS } from "../../../../providers/astra/api/wire/mirrors";
import { SETTINGS } from "../../../../providers/astra/api/wire/settings";
import { CLOUDS, MANAGED_CLUSTERS, NAMESPACES } from "../../../../providers/astra/api/wire/topology";
import type { Accounts } from "../../account/accounts";
import type { Rules } from "../../policy/load";
import { runRule } from "../../policy/run-rule";
import { liveObjects, type Managers } from "../../view/objects";
import { gapsIn, PARTS, viewOf, type Part, type View } from "../../view/view";

/** The collections that each part of the view is made from. */
const SOURCES: Record<Part, readonly Kind<Item>[]> = {
  principals: [USERS, GROUPS, ROLE_BINDINGS, CREDENTIALS, SETTINGS, MANAGED_CLUSTERS, NAMESPACES],
  namespaces: [MANAGED_CLUSTERS, NAMESPACES, APPS, MIRRORS, CLOUDS, BUCKETS, LICENSES],
  ldap: [SETTINGS],
  certificates: [CERTIFICATES],
  clusters: [MANAGED_CLUSTERS, CLOUDS, BUCKETS],
  buckets: [BUCKETS],
};

/** The fields that cost a request for each user. */
const WITH_TOKENS = ["principals.tokens", "principals.findings"];

/** Tries each rule on what was read so far. Its result and what it logs mean nothing yet. */
function readBy(rules: Rules, view: View): string[] {
  const original = globalThis.console;
  globalThis.console = new Console(new Writable({ write: (_chunk, _encoding, done) => done() }));
  try {
    return [...rules].flatMap(([name, rule]) => [...runRule(name, rule, view).read]);
  } finally {
    globalThis.console = original;
  }
}

/** A rule may read one part only after it has seen the rows of another. So this goes on until no rule asks for more. */
export async function viewFor(
  rules: Rules,
  accounts: Accounts,
  managers: Managers,
  mayReadTokens: boolean,
): Promise<View> {
  const listed = new Set<Kind<Item>>();
  const parts = new Set<Part>();
  for (let withTokens = false; ;) {
    const view = viewOf(await liveObjects(accounts, withTokens), managers);
    const read = new Set(readBy(rules, view));
    const absent = PARTS.filter((it) => !parts.has(it));
    const more = absent.filter((it) => read.has(it));
    const needsTokens: boolean = mayReadTokens && !withTokens && WITH_TOKENS.some((it) => read.has(it));
    if (more.length === 0 && !needsTokens)
      return {
        ...view,
        gaps: [...view.gaps, ...gapsIn(absent, "The rule read other parts of the view each time it ran.")],
      };
    const kinds = [...new Set(more.flatMap((it) => SOURCES[it]))].filter((it) => !listed.has(it));
    await accounts.readKinds(kinds);
    if (more.includes("namespaces")) await accounts.readBelow(true);
    for (const kind of kinds) listed.add(kind);
    for (const part of more) parts.add(part);
    withTokens ||= needsTokens;
  }
}
