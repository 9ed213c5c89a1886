import {
  propertyAccess,
  ref,
  Token,
  type TerraformDataSource,
  type TerraformMetaArguments,
  type TerraformResource,
} from "cdktf";
import { defined } from "./strict";

/** A resource, a look-up, or `{ id }` for an object that is known only by its id. */
export interface Reference {
  /** The object's UUID. */
  readonly id: string;
}

type Element = TerraformResource | TerraformDataSource;

export type Inherited = Pick<TerraformMetaArguments, "provider" | "forEach" | "count">;

/** What a child construct takes over from its parent: the account, and one instance for each of the parent's. */
export const inherit = ({ provider, forEach, count }: Inherited): Inherited =>
  defined({ provider, forEach, count });

/** The id of `target` as `consumer` sees it. If both repeat in the same way, instance goes with instance. */
export function idFor(consumer: Element, target: Reference | undefined): string | undefined {
  if (!target) return undefined;
  const element = target as Partial<Element>;
  const sameLoop = element.forEach
    ? element.forEach === consumer.forEach
    : element.count !== undefined && element.count === consumer.count;
  if (!sameLoop) return target.id;
  const prefix = "importFrom" in element ? "" : "data.";
  const address = `${prefix}${element.terraformResourceType ?? ""}.${element.friendlyUniqueId ?? ""}`;
  const key = element.forEach ? "each.key" : "count.index";
  if (element.cdktfStack === consumer.cdktfStack) return Token.asString(ref(`${address}[${key}].id`));
  // The other stack has no instance at hand, so its output holds them all.
  return Token.asString(propertyAccess(ref(address, element.cdktfStack), [ref(key), "id"]));
}
