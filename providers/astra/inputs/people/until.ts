// Ends an entry's access once its last day has passed. Astra has no expiry, so that takes a deploy.
import { dayOf } from "../../text/wording";
import type { Entry } from "./entry";
import { NO_ROLE } from "./fields";
import type { Remark } from "./remarks";

const NOTICE_MS = 14 * 24 * 3600_000;

const hasAccess = (entry: Entry): boolean =>
  "group" in entry ? entry.role !== NO_ROLE : entry.enabled !== false;

export function asOf<T extends Entry>(now: number, entry: T): T {
  if (!entry.until || entry.until >= dayOf(now)) return entry;
  return "group" in entry ? { ...entry, role: NO_ROLE, namespaces: undefined } : { ...entry, enabled: false };
}

export function warningOfEnd(now: number, entry: Entry): Remark[] {
  const { until, line } = entry;
  if (!until || until > dayOf(now + NOTICE_MS) || !hasAccess(entry)) return [];
  const [name, asWritten] =
    "group" in entry ? [entry.group, 'the role "none"'] : [entry.email, "enabled: false"];
  const text =
    until < dayOf(now)
      ? `The last day of ${name} was ${until}. Their access ends with the first deploy after that day. Then remove the entry or write ${asWritten}.`
      : `The last day of ${name} is ${until}. Astra has no expiry, so deploy on the day after to end their access.`;
  return [{ line, text }];
}
