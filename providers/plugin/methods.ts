// Gives a provider's service the wire form of provider.proto.
import { PbfReader, PbfWriter } from "pbf";
import type { Provider } from "./definitions";
import type { Method } from "./grpc";
import type { Request } from "./messages";
import codecs from "./provider.proto";
import { createService } from "./service";
import { mapFields } from "./values";

/** What provider.js exports as `served`. */
export interface Served {
  readonly methods: Readonly<Record<string, Method>>;
  shutDown(): Promise<void>;
}

export function serve<Session>(provider: Provider<Session>): Served {
  const service = createService(provider);
  const methods = mapFields(service.methods, (handle, name): Method => {
    const codec = codecs[name];
    if (!codec) throw new Error(`provider.proto has no method ${name}`);
    const encode = (message: object): Uint8Array => {
      const writer = new PbfWriter();
      codec.write(message, writer);
      return writer.finish();
    };
    return async (bytes, send) => {
      const progress = (message: string): void => send(encode({ progress: { message } }));
      const result = await handle(codec.read(new PbfReader(bytes)) as Request, progress);
      return encode(codec.streams ? { completed: result } : result);
    };
  });
  return { methods, shutDown: () => service.shutDown() };
}
