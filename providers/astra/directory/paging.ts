// ldapts ends a paged search at an empty page, even if the cookie says that more follows. RFC 2696 ends it only on an
// empty cookie.
import { SearchReference, SearchResponse, type Client } from "ldapts";

/** A private member, which is why ldapts is pinned exactly. It has no public way to read the cookie. */
interface Sender {
  _send(message: unknown): Promise<unknown>;
}

/** Adds an empty reference to each empty page. ldapts then looks at the cookie, and the results stay the same. */
export function continuePastEmptyPages(client: Client): void {
  const sender = client as unknown as Sender;
  const send = sender._send.bind(client);
  sender._send = async (message): Promise<unknown> => {
    const reply = await send(message);
    if (reply instanceof SearchResponse && reply.searchEntries.length === 0)
      reply.searchReferences.push(new SearchReference({ messageId: reply.messageId, uris: [] }));
    return reply;
  };
}
