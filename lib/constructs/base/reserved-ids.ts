// A file may give an id that no construct can have.
import { TerraformBackend, TerraformStack } from "cdktf";
import type { IConstruct } from "constructs";

/** CDKTF adds a child called "backend" to the stack, unless another construct holds the backend. */
const holdsBackend = (scope: IConstruct): boolean =>
  TerraformStack.isStack(scope) &&
  !scope.node.findAll().some((it) => TerraformBackend.isBackend(it) && it.node.scope !== scope);

/** The constructs library keeps children in a plain object, which has keys such as "constructor" already. */
const isReserved = (scope: IConstruct, id: string): boolean =>
  id in Object.prototype || (id === "backend" && holdsBackend(scope));

/** The id itself, or else the id with `-entry` after it. */
export const constructIdFor = (scope: IConstruct, id: string): string =>
  isReserved(scope, id) ? `${id}-entry` : id;
