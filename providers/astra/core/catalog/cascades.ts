// Lists what Astra would delete along with an object, as its catalog entry declares.
import type { AstraApi } from "../../api/client";
import type { Source } from "../../api/collection";
import { hasStatus, noneIfFeatureIsOff } from "../../api/errors";
import type { Item } from "../../api/wire/kind";
import type { Cascade, Child } from "./entry";

export interface Cascaded {
  readonly child: Child;
  readonly id: string;
  readonly name: string;
  /** Absent where this stands for a collection that Astra would not list. */
  readonly item?: Item;
}

async function listChildren(
  api: AstraApi,
  source: Source,
  child: Child,
  parentId: string,
): Promise<Cascaded[]> {
  const { kind, field } = child;
  const collection = api.of(kind, parentId).from(source);
  try {
    // Astra lets a feature such as hooks be switched off only once all of its objects are deleted.
    const items = await (kind.under
      ? collection.list()
      : collection.list({ field: field as keyof Item, value: parentId }).catch(noneIfFeatureIsOff));
    return items
      .filter((item) => !child.isExempt?.(item, source))
      .map((item) => ({
        child,
        item,
        id: item.id,
        name: child.nameOf?.(item) ?? (item as Item & { name: string }).name,
      }));
  } catch (error) {
    if (!child.mayBeHidden || !hasStatus(error, 403) || !error.failure.fromApi) throw error;
    const name = "any that they have, which Astra does not let this token list";
    return [{ child, id: `${parentId}/${kind.path}`, name }];
  }
}

export const listCascade = async (
  api: AstraApi,
  source: Source,
  { children }: Cascade,
  parentId: string,
): Promise<Cascaded[]> =>
  (await Promise.all(children.map((child) => listChildren(api, source, child, parentId)))).flat();
