// Keeps a stack with many imports quick to synthesize.
import type { TerraformResource, TerraformStack } from "cdktf";

const stacksWithImports = new WeakSet<TerraformStack>();

/**
 * CDKTF's `importFrom` adds a validation that runs `terraform version`, so a stack with 2,000 imports would start 2,000
 * processes. CDKTF has no option to leave that validation out, and a validation cannot be removed once it is added. So
 * for each import after a stack's first, `addValidation` does nothing for the length of that one call.
 */
export function withOneVersionCheck({ cdktfStack, node }: TerraformResource, importFrom: () => void): void {
  if (stacksWithImports.has(cdktfStack)) node.addValidation = (): void => undefined;
  stacksWithImports.add(cdktfStack);
  try {
    importFrom();
  } finally {
    Reflect.deleteProperty(node, "addValidation");
  }
}
