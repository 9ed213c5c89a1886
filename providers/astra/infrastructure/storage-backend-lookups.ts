import { string } from "../../plugin/schema";
import type { ItemOf } from "../api/wire/kind";
import { STORAGE_BACKENDS } from "../api/wire/topology";
import { field, listSource, type Listing } from "../core/define/data-source";

const listing: Listing<ItemOf<typeof STORAGE_BACKENDS>> = {
  kind: STORAGE_BACKENDS,
  describe: (it) => it.backendName,
  fields: {
    name: field(string, "The backend's name.", (it) => it.backendName),
    backend_type: field(string, "Such as `ontap`.", (it) => it.backendType),
    state: field(string, "`running` when healthy.", (it) => it.state),
    managed_state: field(string, "`managed`, `unmanaged` or `pending`.", (it) => it.managedState),
  },
};

export const storageBackends = listSource(listing, {
  name: "astra_storage_backends",
  description: "The storage systems that Astra knows.",
  filters: ["name", "state", "managed_state"],
  example: 'state = "running"',
});
