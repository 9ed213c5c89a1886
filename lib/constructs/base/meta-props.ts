import type { TerraformMetaArguments } from "cdktf";
import { anything, type PropTypes } from "./props";
import { hasSeveralProviders } from "./strict";

export const META_PROP_TYPES: PropTypes<TerraformMetaArguments> = {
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
