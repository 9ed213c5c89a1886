import { FULL_QUERY } from "../../core/query";
import { mount, type Api } from "../../core/rest";

/** Which writes emit an event is not documented, so none does. A test adds its own to the table. */
export function events(api: Api): void {
  const table = api.account.defineTable("event", ["1.0", "1.1", "1.2", "1.3", "1.4"]);
  const query = FULL_QUERY.filter((name) => name !== "filter" || !api.account.quirks.has("no-event-filter"));
  mount(api, { paths: ["core/v1/events"], table, query });
}
