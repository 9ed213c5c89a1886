import type { TerraformMetaArguments } from "cdktf";
import { anything, noAttribute, type PropTypes } from "./props";
import { hasSeveralProviders } from "./strict";

const metaArgument = noAttribute(anything);

/** Terraform's meta-arguments, which CDKTF itself writes. */
export const META_PROP_TYPES: PropTypes<TerraformMetaArguments> = {
  provider: {
    ...metaArgument,
    unset: (where) => hasSeveralProviders(where) && "means the default provider's account",
  },
  dependsOn: metaArgument,
  lifecycle: metaArgument,
  forEach: metaArgument,
  count: metaArgument,
  provisioners: metaArgument,
  connection: metaArgument,
};
