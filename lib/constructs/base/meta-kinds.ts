import type { TerraformMetaArguments } from "cdktf";
import { anything, type Kinds } from "./props";
import { hasSeveralProviders } from "./slips";

export const META_KINDS: Kinds<TerraformMetaArguments> = {
  provider: {
    ...anything,
    unset: (where) => hasSeveralProviders(where) && "means the default provider's account",
  },
  dependsOn: anything,
  lifecycle: anything,
  forEach: anything,
  count: anything,
  provisioners: anything,
  connection: anything,
};
