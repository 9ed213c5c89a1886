// Declares an account's objects in an export, type by type as the catalog lists them.
import { groupBy } from "../../../../providers/astra/api/group-by";
import type { Item } from "../../../../providers/astra/api/wire/kind";
import { PARKED_LABEL } from "../../../../providers/astra/api/wire/labels";
import { catalog, namingAttribute, qualified, referenceOf } from "../../../../providers/astra/catalog";
import type { Exporting } from "../../../../providers/astra/core/catalog/entry";
import type { Inventory } from "../../../../providers/astra/core/catalog/inventory";
import type { AstraType } from "../../../../providers/astra/core/define/resource";
import { quote } from "../../../../providers/astra/inputs/input-error";
import { count } from "../../../../providers/astra/text/wording";
import type { Fields } from "../../../../providers/plugin/values";
import { parkedIn } from "../../view/parked";
import { textIn } from "../../terraform/plan-json";
import { Links } from "./links";
import { Block, Model, SEED, ValueFile } from "./model";

interface Found {
  readonly type: AstraType;
  readonly exporting: Exporting<Item>;
  readonly item: Item;
  readonly state: Fields;
  /** Its display name, or the id of the object that it is named after. */
  readonly name: string;
  /** Set if it is named after another object. It then stands right behind that one. */
  readonly parentType?: string;
}

function objectsOf(type: AstraType, inventory: Inventory, notes: string[]): Found[] {
  const { catalog: entry } = type;
  const exporting = entry.export;
  if (exporting === "never") return [];
  const all = inventory.all(entry.kind);
  const items = all.filter((item) => !entry.astrasOwn?.(item, inventory));
  if (exporting.noteOnOwn && items.length < all.length)
    notes.push(exporting.noteOnOwn(all.length - items.length));
  return items
    .map((item): Found => {
      const state: Fields = entry.toState(item);
      const attribute = namingAttribute(type.name, state) ?? "";
      return {
        type,
        exporting,
        item,
        state,
        name: textIn(state, attribute) ?? "",
        parentType: referenceOf(type.name, attribute),
      };
    })
    .sort(
      (left, right) =>
        exporting.compare?.(left.item, right.item) ?? left.name.localeCompare(right.name, "en"),
    );
}

/**
 * The constructs name a credential after its path, as in "astra-prod-cluster-credential". The code that declares it says
 * both "astra" and "credential" already.
 */
const shortLabel = (name: string, noun: string): string =>
  name.replace(new RegExp(`^astra-(.+)-${noun}$`), "$1").replace(new RegExp(`(?<=.)[-_ ]${noun}$`, "i"), "");

function declare(
  { type, exporting, item, state, name, parentType }: Found,
  model: Model,
  inventory: Inventory,
  links: Links,
): void {
  const parent = parentType && links.toObject(parentType, name);
  const shown = `${type.catalog.noun} ${quote(parentType ? qualified(links.nameOf(parentType, name) ?? name, type.name, state) : name)}`;
  const label =
    parent instanceof Block
      ? qualified(parent.name, type.name, state, "_")
      : shortLabel(exporting.label?.(item) ?? name, type.catalog.noun);
  const edits = exporting.values
    ? exporting.values(item, {
        inventory,
        secret: (role) => model.placeholder(label, role, shown),
        seed: SEED,
        file: (folder, extension, content) => new ValueFile(folder, extension, content),
        note: (text) => void model.notes.push(text),
      })
    : {};
  if (!edits) return;
  const { labels: shownLabels = {}, ...values }: Fields = { ...state, ...edits };
  // A parked binding that someone gave access by hand still has its mark, which no configuration may set.
  const { [PARKED_LABEL]: mark, ...labels } = shownLabels as Fields;
  // References are resolved before the block is added, so that look-ups stand above the code that uses them.
  const linked = Object.entries(type.catalog.references ?? {}).flatMap(([attribute, target = ""]) =>
    values[attribute] ? [[attribute, links.to(target, values[attribute], values)] as const] : [],
  );
  const block = model.resource(
    type,
    item.id,
    label,
    { ...values, labels },
    shown,
    exporting.importId?.(item),
  );
  if (!block) return;
  for (const [attribute, link] of linked)
    if (attribute in block.attributes) block.attributes[attribute] = link;
  if (exporting.after) block.dependsOn = model.blocks.filter((it) => it.type === exporting.after);
}

/** `managed` has the `TYPE ID` of each object to leave out. */
export function modelOf(inventory: Inventory, managed: ReadonlySet<string>): Model {
  const model = new Model();
  const links = new Links(model, inventory);
  const lastNotes: string[] = [];
  const parked = parkedIn(inventory);
  const found = catalog
    .flatMap((type) => objectsOf(type, inventory, lastNotes))
    .filter(({ item }) => !parked.has(item.id));
  if (parked.size > 0)
    lastNotes.push(`Left out ${count(parked.size, "parked object")} that Terraform has destroyed.`);
  const children = groupBy(found, ({ parentType, name }) => parentType && name);
  for (const it of found.filter(({ parentType }) => !parentType))
    for (const one of [it, ...(children.get(it.item.id) ?? [])])
      if (!managed.has(`${one.type.name} ${one.item.id}`)) declare(one, model, inventory, links);
  model.notes.push(...lastNotes);
  return model;
}
